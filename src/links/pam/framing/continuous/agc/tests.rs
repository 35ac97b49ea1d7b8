use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::Model;
use super::{Agc, rtl};
use crate::dsp::{Pam, PipelineDepth};
use crate::hdl::Harness;
use crate::numeric::Format;

fn agc(lanes: usize, group: usize, bits: u32, precision: u32, pipeline: PipelineDepth) -> Agc {
    let (input, output) =
        (Format::signed(bits, bits as i32 - 1), Format::signed(precision, precision as i32 - 3));
    Agc { lanes, group, input, output, pam: Pam { levels: 4 }, pipeline }
}

#[test]
fn the_verilog_matches_the_model() {
    for block in [
        agc(9, 2, 12, 16, PipelineDepth::Normal),
        agc(1, 1, 4, 8, PipelineDepth::Shallow),
        agc(4, 1, 16, 20, PipelineDepth::Deep),
    ] {
        Harness::of(rtl::build(&block)).run(400, Model::new(&block), |model, word| {
            let symbols = word.noise("symbols", block.input);
            let mut outputs = vec![0; symbols.len()];
            model.step(&symbols, word.flag("slow", 0.2), &mut outputs);
            word.expect("normalized", &outputs);
        });
    }
}

#[test]
fn the_outer_levels_settle_at_one_from_any_swing_and_offset() {
    let block = agc(8, 1, 12, 16, PipelineDepth::Normal);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (swing, offset) in [(0.95, 0.0), (0.3, 0.6), (0.03, -0.5)] {
        let (mut model, mut outputs, mut worst) = (Model::new(&block), [0; 8], 0.0);
        for word in 0..8000 {
            let sent = [(); 8].map(|()| block.pam.amplitude(random.random_range(0..4)));
            let symbols = sent.map(|it| block.input.quantize(offset + swing * it));
            model.step(&symbols, word > 3 * block.settling_words(), &mut outputs);
            let errors = outputs.iter().zip(sent).map(|(&y, x)| (block.output.real(y) - x).abs());
            worst = errors.fold(if word < 6000 { 0.0 } else { worst }, f64::max);
        }
        assert!(worst < 0.06, "{worst} at a swing of {swing}");
    }
}
