use std::f64::consts::TAU;

use super::model::Model;
use super::{Resampler, rtl};
use crate::dsp::Srrc;
use crate::hdl::Harness;
use crate::numeric::Ratio;

/// The usual resampler at each usual ratio, with two periods in a word.
fn usual() -> [Resampler; 6] {
    [(2, 1), (4, 1), (11, 10), (6, 5), (5, 4), (4, 3)].map(|(samples, symbols)| Resampler {
        lanes: 2 * symbols,
        pulse: Srrc { rolloff: 0.1, span: 10 },
        samples_per_symbol: Ratio::new(samples, symbols).unwrap(),
        adc_bits: 10,
    })
}

/// The outputs for 100 symbols of `signal`, a function of the time in symbols.
fn resample(block: &Resampler, signal: impl Fn(f64) -> f64) -> Vec<f64> {
    let rate = block.samples_per_symbol;
    let codes: Vec<i64> = (0..rate.of(120))
        .map(|n| block.sample().quantize(signal(n as f64 / rate.to_f64())))
        .collect();
    let mut model = Model::new(block);
    let word = |word| {
        model.step(word);
        model.outputs.clone()
    };
    codes
        .chunks(block.word_samples())
        .flat_map(word)
        .take(400)
        .map(|raw| block.output().real(raw))
        .collect()
}

#[test]
fn the_verilog_matches_the_model() {
    let short =
        Resampler { lanes: 1, pulse: Srrc { rolloff: 1.0, span: 3 }, adc_bits: 4, ..usual()[0] };
    for block in usual().into_iter().chain([short]) {
        Harness::of(rtl::build(&block)).run(96, Model::new(&block), |model, word| {
            model.step(&word.noise("samples", block.sample()));
            word.expect("phases", &model.outputs);
            word.goal("saturation", model.outputs.contains(&(block.output().min() as i64)));
        });
    }
}

#[test]
fn an_offset_passes_without_ripple() {
    for block in usual() {
        assert_eq!(resample(&block, |_| -0.25)[60..], [-0.25; 340]);
    }
}

#[test]
fn a_tone_in_the_band_comes_out_at_the_stated_times() {
    let tone = |time: f64| 0.5 * (TAU * 0.23 * time).sin();
    for block in usual() {
        for (index, output) in resample(&block, tone).into_iter().enumerate().skip(60) {
            let time = (index as f64 - 3.0) / 4.0 - 5.0;
            assert!((output - tone(time)).abs() < 0.035, "{output} at {time} for {block:?}");
        }
    }
}

#[test]
fn the_coefficients_are_the_pulse_at_their_own_times() {
    for (above, below) in [(2, 1), (11, 10), (4, 3)] {
        let (pulse, samples_per_symbol) =
            (Srrc { rolloff: 0.25, span: 12 }, Ratio::new(above, below).unwrap());
        let block = Resampler { lanes: below, pulse, samples_per_symbol, adc_bits: 10 };
        let one = f64::from(block.coefficient_frac()).exp2();
        for (tap, raw) in block.coefficients().into_iter().enumerate() {
            let exact =
                pulse.at(tap as f64 / (2 * above) as f64 - 6.0) / samples_per_symbol.to_f64();
            assert!((raw as f64 - one * exact).abs() < 1.5, "tap {tap} at {samples_per_symbol}");
        }
    }
}
