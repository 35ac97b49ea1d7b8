use super::{Scaler, model, rtl};
use crate::hdl::Harness;
use crate::links::pam::front_end::Normalizer;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model() {
    for (latency, input_bits, bits) in [(1, 11, 24), (2, 15, 10), (3, 13, 16)] {
        let input = Format::signed(input_bits, input_bits as i32 - 2);
        let output = Format::signed(bits, bits as i32 - 3);
        let block = Scaler { lanes: 3, input, output, latency };
        Harness::of(rtl::build(&block)).run(120, [0; 3], |outputs, word| {
            let gain = word.noise("gain", Normalizer::GAIN)[0] >> (word.index % 8);
            word.give("gain", &[gain]);
            model::scale(&block, &word.noise("symbols", input), gain, outputs);
            word.expect("normalized", outputs);
            word.goal_rails("an output", output, outputs);
        });
    }
}
