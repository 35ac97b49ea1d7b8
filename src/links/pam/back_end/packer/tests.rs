use rand::RngExt;

use super::model::Model;
use super::{Packer, rtl};
use crate::fec::rs::Code;
use crate::hdl::Harness;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, bits) in [(1, 2), (8, 2), (9, 2), (5, 3)] {
        let block = Packer { lanes, code: Code::covering(lanes, bits) };
        let start = (Model::new(&block), 0..0);
        Harness::of(rtl::build(&block)).run(300, start, |(model, payload), word| {
            let first = word.index * lanes;
            if payload.end <= first {
                let start = first + lanes + word.random.random_range(0..2 * lanes);
                *payload = start..start + word.random.random_range(2 * lanes..20 * lanes);
            }
            let marks: Vec<bool> =
                (0..lanes).map(|lane| payload.contains(&(first + lane))).collect();
            let (codes, last) =
                (word.symbols("codes", block.code.symbol()), word.flag("last", 0.5));
            word.give("payload", &marks);
            let marked = codes.iter().zip(marks).filter_map(|(&code, mark)| mark.then_some(code));
            let packed = model.step(&marked.collect::<Vec<_>>(), last);
            word.expect("full", &[packed.is_some()]);
            if let Some(packed) = packed {
                word.expect("word", &packed.codes);
                word.expect("word_first", &[packed.first]);
                word.expect("word_last", &[packed.last]);
            }
        });
    }
}
