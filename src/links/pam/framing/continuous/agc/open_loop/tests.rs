use rand::{RngExt, SeedableRng};

use super::model::Model;
use super::{OpenLoopAgc, rtl};
use crate::channel::Random;
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::links::pam::framing::continuous::agc::Agc;
use crate::links::pam::front_end::Normalizer;
use crate::numeric::Format;

fn agc(lanes: usize, group: usize) -> OpenLoopAgc {
    let [input, offset] = [13, 12].map(|bits| Format::signed(bits, 11));
    OpenLoopAgc(Agc { lanes, group, input, offset, pam: Pam { levels: 4 } })
}

#[test]
fn the_verilog_matches_the_model() {
    for block in [agc(65, 2), agc(256, 1)] {
        Harness::of(rtl::build(&block)).run(60, Model::new(&block), |model, word| {
            let (noise, gain) = (word.noise("symbols", block.0.input), model.settings().1);
            let symbols = Vec::from_iter(noise.iter().map(|it| (it >> (word.index / 12)) | 64));
            word.give("symbols", &symbols);
            model.step(&symbols, word.flag("slow", 0.2));
            word.expect("gain", &[gain]);
            word.expect("offset", &[model.latest_offset()]);
        });
    }
}

#[test]
fn the_outer_levels_are_near_one_after_thirty_words_from_any_swing_and_offset() {
    let (block, mut random) = (agc(257, 1), Random::seed_from_u64(1));
    for (swing, dc) in [(0.95, 0.0), (0.3, 0.6), (0.05, -0.1)] {
        let mut model = Model::new(&block);
        for word in 0..300 {
            let (offset, gain) = model.settings();
            let sent = [(); 257].map(|()| block.0.pam.amplitude(random.random_range(0..4)));
            let symbols = sent.map(|it| block.0.input.quantize(dc + swing * it) - offset);
            model.step(&symbols, word > 30);
            let output = |symbol| block.0.input.real(symbol) * Normalizer::GAIN.real(gain);
            let worst =
                symbols.iter().zip(sent).map(|(&y, x)| (output(y) - x).abs()).fold(0.0, f64::max);
            // The offset and the symbol are each rounded to a step, which the gain enlarges.
            let bound = if word < 150 { 0.12 } else { 0.03 } + 2.0 * output(1);
            assert!(word < 30 || worst < bound, "{worst} in {word} at {swing}");
        }
    }
}
