use super::{Normalizer, model, rtl};
use crate::design::Load;
use crate::hdl::Harness;
use crate::links::pam::PamDesign;
use crate::links::pam::front_end::level_estimator::model::Reading;
use crate::links::pam::front_end::{LevelEstimator, Settings, level_estimator};

#[test]
fn the_verilog_matches_the_model() {
    for keys in ["lanes=8", "adc={bits: 16, samples_per_symbol: 3}", "adc.bits=4"] {
        let receiver = PamDesign::load("vc707", &[keys]).unwrap().receiver().clone();
        let block = receiver.normalizer();
        Harness::of(rtl::build(&block)).run(240, Settings::NEUTRAL, |held, word| {
            let reading = Reading {
                mean: word.noise("mean", block.estimator.mean)[0],
                level: word.noise("level", LevelEstimator::LEVEL)[0],
                phase: word.noise("best_phase", receiver.downsampler.phase())[0] as usize,
            };
            let settings = model::settings(&block, reading, word.flag("invert", 0.5));
            // The first words show the settings that reset leaves.
            if word.flag("capture", if word.index < 4 { 0.0 } else { 0.3 }) {
                *held = settings;
            }
            word.expect("phase", &[held.phase]);
            word.expect("offset", &[held.offset]);
            word.expect("gain", &[held.gain]);
            word.goal("a large gain", held.gain > Normalizer::GAIN.quantize(32.0));
            word.goal("inversion", held.gain < 0);
        });
    }
}

#[test]
fn the_gain_table_brings_a_measured_signal_to_its_target() {
    for keys in ["lanes=1", "lanes=5", "lanes=8", "lanes=48"] {
        let block = PamDesign::load("vc707", &[keys]).unwrap().receiver().normalizer();
        let LevelEstimator { lanes, phases, sum, .. } = block.estimator;
        for amplitude in [0.25, 0.5, 0.9] {
            let mut estimator = level_estimator::model::Model::new(&block.estimator);
            let sign = |symbol: usize| if symbol.is_multiple_of(2) { 1.0 } else { -1.0 };
            let sums =
                (0..400 * lanes * phases).map(|at| sum.quantize(amplitude * sign(at / phases)));
            let sums: Vec<i64> = sums.collect();
            let reading = sums.chunks(lanes * phases).fold(0, |_, word| estimator.step(word).level);
            let reached = amplitude * Normalizer::GAIN.real(block.gain_for(reading));
            assert!(
                (reached / block.target_magnitude - 1.0).abs() < 0.05,
                "{keys}, {amplitude}: {reached}"
            );
        }
    }
}
