use super::model::Model;
use super::{Stream, TransmitPath, rtl};
use crate::dsp::prbs::{Polynomial, Sequence};
use crate::hdl::Harness;

#[test]
fn the_verilog_matches_the_model() {
    let pattern = Sequence::new(Polynomial::of_order(15).unwrap());
    for (lanes, bits, is_coded, frame_blocks) in
        [(8, 3, true, Some(1)), (2, 4, true, Some(2)), (3, 2, false, None)]
    {
        let block =
            TransmitPath { stream: Stream { lanes, bits, is_coded, pattern }, frame_blocks };
        Harness::of(rtl::build(&block)).run(700, Model::new(&block), |model, word| {
            let (take, valid) = (word.flag("take", 0.9), word.flag("valid", 0.7));
            let data = word.symbols("data", block.stream.symbol());
            word.expect("ready", &[take && model.is_ready()]);
            word.goal("parity", !is_coded || !model.is_ready());
            if take {
                word.expect("codes", &model.take(valid.then_some(&data)));
            }
        });
    }
}
