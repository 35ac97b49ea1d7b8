use super::model::Model;
use super::{LevelEstimator, rtl};
use crate::dsp::PipelineDepth;
use crate::hdl::Harness;
use crate::links::pam::front_end::Downsampler;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, phases, adc_bits) in [(3, 1, 6), (7, 4, 14), (17, 3, 10), (9, 2, 10)] {
        let block = LevelEstimator {
            pipeline: if phases > 3 { PipelineDepth::Normal } else { PipelineDepth::Deep },
            has_short_header: true,
            by_power: phases == 2,
            lanes,
            phases,
            sum: Downsampler { lanes, phases, summed: phases, halves: false, bits: adc_bits }.sum(),
        };
        // Long enough for each rail to fill the span.
        let words = 9 * block.span().words;
        Harness::of(rtl::build(&block)).run(words, Model::new(&block), |model, word| {
            let reading = model.step(&word.noise("sums", block.sum));
            word.expect("slices", &model.slices);
            word.expect("mean", &[reading.mean]);
            word.expect("level", &[reading.level]);
            word.expect("phase", &[reading.phase]);

            let share = |rail: i128| reading.mean as f64 / rail as f64;
            word.goal("a mean at the lower rail", share(block.sum.min()) > 0.99);
            word.goal("a mean at the upper rail", share(block.sum.max()) > 0.99);
            word.goal("a high level", reading.level > 100);
            (0..phases)
                .for_each(|phase| word.goal(format!("phase {phase}"), reading.phase == phase));
        });
    }
}
