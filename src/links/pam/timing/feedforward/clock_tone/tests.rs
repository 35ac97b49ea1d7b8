use std::f64::consts::TAU;

use super::model::Model;
use super::{ClockTone, PORTS, rtl};
use crate::dsp::PipelineDepth;
use crate::hdl::Harness;
use crate::links::pam::tests::foreign::{Converter, Pulse};

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, phases, stride, bits, pipeline) in [
        (20, 2, 1, 10, PipelineDepth::Deep),
        (3, 3, 1, 4, PipelineDepth::Normal),
        (16, 4, 2, 18, PipelineDepth::Normal),
        (8, 8, 1, 16, PipelineDepth::Shallow),
    ] {
        let block = ClockTone { lanes, phases, stride, bits, pipeline };
        let words = block.window_words() + 20;
        Harness::of(rtl::build(&block)).run(words, Model::new(&block), |model, word| {
            // The rails in turn give the filter's largest output.
            let [low, high] = [block.sample().min(), block.sample().max()].map(|it| it as i64);
            let rail = |at: usize| if (at / phases).is_multiple_of(2) { low } else { high };
            let mut samples = word.noise("samples", block.sample());
            if word.index < 14 {
                samples = (word.index * samples.len()..).take(samples.len()).map(rail).collect();
                word.give("samples", &samples);
            }
            for ((port, _), sum) in PORTS.into_iter().zip(model.step(&samples)) {
                word.expect(port, &[sum]);
            }
        });
    }
}

#[test]
fn its_angle_is_the_time_of_the_symbols_centres() {
    for (phases, pulse) in [(2, Pulse::Nyquist(0.1)), (3, Pulse::Rounded), (8, Pulse::Rounded)] {
        let block =
            ClockTone { lanes: 512, phases, stride: 1, bits: 10, pipeline: PipelineDepth::Deep };
        let mut adc = Converter::new(1, 0.0);
        let (_, amplitudes) = adc.data(4, 2048);
        for centre in (0..8).map(|step| f64::from(step) / 8.0 + 0.03) {
            let sample =
                |at| 0.1 + 0.4 * pulse.line(&amplitudes, at as f64 / phases as f64 - centre);
            let codes = Vec::from_iter((0..2048 * phases).map(|at| adc.code(sample(at))));
            let mut model = Model::new(&block);
            let [i, q, product] =
                codes.chunks(512 * phases).fold([0; 3], |_, word| model.step(word));
            let error = (2.0 * product as f64).atan2((i - q) as f64) / TAU - centre;
            assert!((error - error.round()).abs() < 0.015, "{error} at {phases} and {centre}");
        }
    }
}
