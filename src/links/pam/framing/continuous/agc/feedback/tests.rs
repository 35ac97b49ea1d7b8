use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::Model;
use super::{FeedbackAgc, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::links::pam::framing::continuous::agc::Agc;
use crate::links::pam::front_end::Normalizer;
use crate::numeric::{Delay, Format};

fn agc(lanes: usize, group: usize, frac: i32) -> FeedbackAgc {
    let [input, offset] = [2, 1].map(|whole| Format::signed(whole + frac as u32, frac));
    FeedbackAgc(Agc { lanes, group, input, offset, pam: Pam { levels: 4 } })
}

#[test]
fn the_verilog_matches_the_model() {
    for block in [agc(9, 2, 11), agc(1, 1, 11), agc(4, 1, 15)] {
        // The model shows each offset once it has come round to the down-sampler.
        let start = (Model::new(&block), Delay::new(block.offset_lag() - 1, 0));
        Harness::of(rtl::build(&block)).run(400, start, |(model, offsets), word| {
            let (symbols, gain) = (word.noise("symbols", block.0.input), model.settings().1);
            model.step(&symbols, word.flag("slow", 0.2));
            assert_eq!(offsets.shift(model.latest_offset()), model.settings().0);
            word.expect("gain", &[gain]);
            word.expect("offset", &[model.latest_offset()]);
            word.goal("a gain under 1", gain < 1 << Normalizer::GAIN.frac());
        });
    }
}

#[test]
fn the_outer_levels_settle_at_one_from_any_swing_and_offset() {
    let block = agc(8, 1, 11);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (swing, dc) in [(0.95, 0.0), (0.3, 0.6), (0.03, -0.5)] {
        let (mut model, mut worst) = (Model::new(&block), 0.0);
        for word in 0..8000 {
            let (offset, gain) = model.settings();
            let sent = [(); 8].map(|()| block.0.pam.amplitude(random.random_range(0..4)));
            let symbols = sent.map(|it| block.0.input.quantize(dc + swing * it) - offset);
            model.step(&symbols, word > 3 * block.settling_words());
            let outputs = symbols.map(|it| block.0.input.real(it) * Normalizer::GAIN.real(gain));
            let errors = outputs.iter().zip(sent).map(|(y, x)| (y - x).abs());
            worst = errors.fold(if word < 6000 { 0.0 } else { worst }, f64::max);
        }
        assert!(worst < 0.06, "{worst} at a swing of {swing}");
    }
}
