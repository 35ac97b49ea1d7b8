use super::model::Model;
use super::{LevelEstimator, rtl};
use crate::dsp::PipelineDepth;
use crate::hdl::Harness;
use crate::links::pam::front_end::Downsampler;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model() {
    let shapes = [(3, 1, 6), (7, 4, 14), (17, 3, 10), (9, 2, 10), (8, 4, 7), (5, 6, 7)];
    for (lanes, phases, adc_bits) in shapes {
        let block = LevelEstimator {
            pipeline: if phases > 3 { PipelineDepth::Normal } else { PipelineDepth::Deep },
            has_short_header: adc_bits != 7,
            is_lean: adc_bits == 7,
            mean: Format::signed(12, 11),
            shortfall: 3,
            by_power: phases == 2,
            lanes,
            phases,
            sum: Downsampler::new(lanes, [phases; 2], false, adc_bits).sum(),
        };
        // Long enough for each rail to fill the span.
        let words = 9 * block.span().words;
        Harness::of(rtl::build(&block)).run(words, Model::new(&block), |model, word| {
            let reading = model.step(&word.noise("sums", block.sum));
            word.expect("slices", &model.slices);
            word.expect("mean", &[reading.mean]);
            word.expect("level", &[reading.level]);
            word.expect("phase", &[reading.phase]);

            let share = |rail: i128| block.mean.real(reading.mean) / block.sum.real(rail as i64);
            word.goal("a mean at the lower rail", share(block.sum.min()) > 0.99);
            word.goal("a mean at the upper rail", share(block.sum.max()) > 0.99);
            word.goal("a high level", reading.level > 75);
            (0..phases)
                .for_each(|phase| word.goal(format!("phase {phase}"), reading.phase == phase));
        });
    }
}
