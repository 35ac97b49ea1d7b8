use super::model::{Model, Settings};
use super::{Normalizer, rtl};
use crate::design::Load;
use crate::dsp::PipelineDepth;
use crate::hdl::Harness;
use crate::links::pam::PamDesign;
use crate::links::pam::front_end::{LevelEstimator, level_estimator};
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, sum_bits, bits) in [(1, 6, 16), (3, 16, 10), (5, 11, 12)] {
        let estimator = LevelEstimator {
            has_short_header: false,
            by_power: false,
            lanes,
            phases: 2,
            sum: Format::signed(sum_bits, sum_bits as i32 - 1),
            pipeline: PipelineDepth::Normal,
        };
        let output = Format::signed(bits, bits as i32 - 3);
        let block = Normalizer {
            lanes,
            estimator,
            target_magnitude: 0.95,
            output,
            pipeline: [PipelineDepth::Normal, PipelineDepth::Shallow, PipelineDepth::Deep]
                [lanes % 3],
        };
        Harness::of(rtl::build(&block)).run(240, Model::new(&block), |model, word| {
            let settings = Settings {
                mean: word.noise("mean", estimator.mean())[0],
                level: word.noise("level", LevelEstimator::LEVEL)[0],
                inverted: word.flag("invert", 0.5),
            };
            // The first words show the settings that reset leaves.
            let capture = word.flag("capture", if word.index < 4 { 0.0 } else { 0.3 });
            model.step(&word.noise("symbols", estimator.sum), capture.then_some(settings));

            word.expect("normalized", &model.outputs);
            word.expect("inverted", &[model.inverted()]);
            word.goal_rails("an output", output, &model.outputs);
            word.goal("inversion", model.inverted());
            word.goal("the largest gain", capture && settings.level == 0);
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
