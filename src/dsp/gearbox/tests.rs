use super::model::Model;
use super::{Gearbox, rtl};
use crate::hdl::Harness;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model() {
    for (slots, group, registers) in [(2, 2, 0), (4, 4, 0), (9, 2, 0), (9, 1, 1), (33, 1, 2)] {
        let block = Gearbox { slots, group, value: Format::signed(10, 9), registers };
        Harness::of(rtl::build(&block)).run(240, Model::new(&block), |model, word| {
            let count = word.noise("count", block.count());
            let full = model.step(&word.noise("values", block.value), count[0] as usize);
            word.expect("full", &[full]);
            if full {
                word.expect("word", &model.word);
            }
            word.goal_rails("the count", block.count(), &count);
            word.goal("a gap", !full);
        });
    }
}
