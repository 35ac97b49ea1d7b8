//! Each bit-true block stays within its quantisation of the reference.

use rand::RngExt;

use super::{plan, random, reals, transmit};
use crate::channel::TestChannel;
use crate::dsp::{Pam, Window, counter, pfir};
use crate::links::pam::back_end::demapper;
use crate::links::pam::front_end::level_estimator::model::Reading;
use crate::links::pam::front_end::{
    Settings, downsampler, level_estimator, normalizer, resampler, scaler,
};
use crate::links::pam::precoding::Precoding;
use crate::links::pam::reference::counter::Counter;
use crate::links::pam::reference::demapper::Demapper;
use crate::links::pam::reference::downsampler::{SymbolClock, integrator};
use crate::links::pam::reference::equalizer::Equalizer;
use crate::links::pam::reference::fir::Fir;
use crate::links::pam::reference::normalizer::Normalizer;
use crate::links::pam::reference::resampler::Resampler;
use crate::links::pam::reference::sync::{Correlator, Synchronizer};
use crate::links::pam::sync::{self, Header};
use crate::links::pam::{Schedule, equalizer};
use crate::numeric::Format;

/// Values from all over `format`.
fn noise(format: Format, count: usize) -> Vec<i64> {
    let mut random = random();
    (0..count).map(|_| random.random_range(format.min()..=format.max()) as i64).collect()
}

#[test]
fn the_downsampler_is_exact_at_every_phase() {
    for phases in 1..=8 {
        let block = plan(&[&format!("adc.samples_per_symbol={phases}")]).downsampler;
        let codes = noise(block.sample(), 10 * block.lanes * phases);
        for phase in 0..phases {
            let mut model = downsampler::model::Model::new(&block);
            let words = codes.chunks(block.lanes * phases).flat_map(|word| {
                model.step(word, phase, 0);
                model.symbols.clone()
            });
            let (mut filter, mut clock) = (integrator(phases), SymbolClock::new(phases));
            let silence = std::iter::repeat_n(0.0, phases - 1 - phase);
            let means = silence.chain(codes.iter().map(|&code| code as f64));
            let means = means.map(|sample| filter.filter(sample)).filter(|_| clock.tick());
            let sums: Vec<_> = means.map(|mean| (mean * phases as f64).round() as i64).collect();
            assert_eq!(words.collect::<Vec<_>>(), sums, "phase {phase} of {phases}");
        }
    }
}

#[test]
fn the_resampler_is_near_the_exact_matched_filter_at_each_phase() {
    for rate in ["11/10", "6/5", "5/4", "4/3", "2"] {
        let plan = plan(&["lanes=60", "pulse=nyquist", &format!("adc.samples_per_symbol={rate}")]);
        let block = plan.resampler.unwrap();
        let codes = transmit(&plan, &TestChannel::CLEAN, 50 * block.lanes);
        let (mut model, mut outputs) = (resampler::model::Model::new(&block), Vec::new());
        for word in codes.chunks(block.word_samples()) {
            model.step(word);
            outputs.extend(reals(block.output(), &model.outputs));
        }
        let mut reference = Resampler::new(block.pulse, block.samples_per_symbol);
        let mut exact = Vec::new();
        for sample in reals(block.sample(), &codes) {
            reference.push(sample, |output| exact.push(output));
        }
        // The block is three outputs late, and every other output is an interpolated midpoint.
        for (phase, limit_db) in [(0, -36.0), (1, -30.0), (2, -36.0), (3, -30.0)] {
            let pairs = outputs[3..].iter().zip(exact.iter().step_by(2)).skip(phase).step_by(4);
            let error: f64 = pairs.clone().map(|(found, exact)| (found - exact).powi(2)).sum();
            let error_db = 10.0 * (error / pairs.map(|(_, x)| x * x).sum::<f64>()).log10();
            assert!(error_db < limit_db, "phase {phase} at {rate}: {error_db} dB");
        }
    }
}

#[test]
fn the_parallel_filter_loses_under_a_unit() {
    for overrides in [["lanes=8", "equalizer.taps=4"], ["lanes=3", "equalizer.taps=7"]] {
        let block = plan(&overrides).equalizer.pfir();
        // Taps of up to 2, so that no sum wraps.
        let taps = Vec::from_iter(noise(block.tap, block.taps).iter().map(|tap| tap / 128));
        let mut reference = Fir::new(reals(block.tap, &taps));
        let mut window = Window::new(block.lanes, block.taps - 1);
        let mut outputs = vec![0; block.lanes];
        for word in noise(block.sample, 50 * block.lanes).chunks(block.lanes) {
            pfir::model::filter(&block, window.step(word), &taps, 0, &mut outputs);
            for (&sample, &output) in word.iter().zip(&outputs) {
                let loss = reference.filter(block.sample.real(sample)) - block.output.real(output);
                assert!((0.0..block.output.real(1)).contains(&loss), "{loss}");
            }
        }
    }
}

#[test]
fn the_correlator_is_the_least_squares_fit_in_either_precision() {
    for length in [32, 100, 128] {
        let header = Header::new(length);
        let samples = reals(Format::signed(10, 9), &noise(Format::signed(10, 9), 3 * length));
        let (mut double, mut single) = (Correlator::new(header, 3), Correlator::new(header, 3));
        let fits = samples.iter().map(|&x| (double.push(x), single.push(x as f32)));
        let (double, single) = fits.last().unwrap();

        let count = header.correlated();
        let x: Vec<_> = samples.iter().copied().rev().step_by(3).take(count).collect();
        let sign = |at| if header.is_high(at) { 1.0 } else { -1.0 };
        let h: Vec<_> = (0..length).rev().take(count).map(sign).collect();
        let mean = |a: &[f64]| a.iter().sum::<f64>() / count as f64;
        let covariance = |a: &[f64], b: &[f64]| {
            mean(&a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<_>>()) - mean(a) * mean(b)
        };
        let amplitude = covariance(&x, &h) / covariance(&h, &h);
        let correlation = (amplitude * covariance(&x, &h) / covariance(&x, &x)).sqrt();

        let fit = double.unwrap();
        assert!((fit.amplitude - amplitude).abs() < 1e-12);
        assert!((fit.offset - (mean(&x) - amplitude * mean(&h))).abs() < 1e-12);
        assert!((fit.correlation - correlation).abs() < 1e-12);
        assert!((f64::from(single.unwrap().correlation) - correlation).abs() < 1e-5);
    }
}

/// The level estimator and synchroniser choose the same sample as the reference, and the normaliser
/// then gives the same symbols.
#[test]
fn the_front_end_agrees_on_the_header_at_any_offset_and_polarity() {
    let plan = plan(&["levels=2"]);
    let (phases, word_samples) = (plan.downsampler.phases, plan.word_samples());
    for delay in 0..word_samples {
        let swing = [0.3, -0.6, 0.8][delay % 3];
        let channel = TestChannel { swing, offset: 0.1, ..TestChannel::CLEAN };
        // The tail of a frame, so that the header has a signal on both sides.
        let codes = transmit(&plan, &channel, plan.frame.length + 200);
        let codes = &codes[(plan.frame.length - 200) * phases - delay..];

        let (mut filter, wait) = (integrator(phases), 2);
        let mut reference = Synchronizer::new(plan.frame.header, phases, wait);
        let samples = reals(plan.downsampler.sample(), codes);
        let mut fits = samples.iter().map(|&x| reference.push(filter.filter(x))).enumerate();
        let (at, fit) = fits.find_map(|(at, fit)| Some((at, fit?))).unwrap();
        let header_end = at - wait * phases;
        assert_eq!(header_end, delay + (200 + plan.frame.header.length) * phases - 1);

        let mut down = downsampler::model::Model::new(&plan.downsampler);
        let mut estimator = level_estimator::model::Model::new(&plan.estimator());
        let mut sync = sync::model::Model::new(&plan.synchronizer());
        let mut words = codes.chunks_exact(word_samples).zip(0..);
        let found = words.find_map(|(word, index)| {
            down.step(word, 0, 0);
            let reading = estimator.step(&down.sums);
            Some((index, sync.step(&estimator.slices, reading.phase)?, reading))
        });
        let (word, verdict, reading) = found.unwrap();
        let symbol = word * plan.lanes() as i64 + verdict.end_lane;
        assert_eq!(symbol as usize * phases + reading.phase, header_end, "delay {delay}");
        assert_eq!(verdict.inverted, fit.amplitude < 0.0);

        let settings = normalizer::model::settings(&plan.normalizer(), reading, verdict.inverted);
        let (block, mut outputs) = (plan.scaler(), down.symbols.clone());
        down.step(words.next().unwrap().0, settings.phase, settings.offset);
        scaler::model::scale(&block, &down.symbols, settings.gain, &mut outputs);
        for (&symbol, &output) in down.symbols.iter().zip(&outputs) {
            let expected = Normalizer::of(&fit).apply(block.input.real(symbol + settings.offset));
            let output = block.output.real(output);
            assert!((expected.abs() - 1.0).abs() < 1e-9, "{expected}");
            // Averages over whole words are coarser than a fit; training corrects the rest.
            assert!((output - expected).abs() < 0.12, "delay {delay}: {output} for {expected}");
        }
    }
}

#[test]
fn the_normalizer_loses_under_a_unit_at_the_same_settings() {
    let (block, scaler) = (plan(&[]).normalizer(), plan(&[]).scaler());
    let sum = block.estimator.mean;
    let symbols = noise(sum, block.estimator.lanes);
    for (mean, level, inverted) in [(0, 200, false), (300, 100, true), (-77, 90, false)] {
        let settings =
            normalizer::model::settings(&block, Reading { mean, level, phase: 0 }, inverted);
        let centred = Vec::from_iter(symbols.iter().map(|symbol| symbol - settings.offset));
        let mut outputs = centred.clone();
        scaler::model::scale(&scaler, &centred, settings.gain, &mut outputs);
        let gain = block.target_magnitude / block.estimator.magnitude_of(level);
        let gain = if inverted { -gain } else { gain };
        let reference = Normalizer { offset: sum.real(mean), gain };
        for (&symbol, &output) in symbols.iter().zip(&outputs) {
            let gain_unit = crate::links::pam::front_end::normalizer::Normalizer::GAIN.real(1);
            let limit = sum.real(symbol - mean).abs() * gain_unit / 2.0 + scaler.output.real(1);
            let error = scaler.output.real(output) - reference.apply(sum.real(symbol));
            assert!(error.abs() <= limit, "{error} against {limit}");
        }
    }
}

/// The two differ by the lag of the update as well as by rounding, and both shrink with the step.
#[test]
fn the_equalizer_follows_the_serial_one_from_training_to_decisions() {
    for levels in [2, 4, 8] {
        let plan = plan(&[&format!("levels={levels}"), "adc.samples_per_symbol=1"]);
        let (block, pam) = (plan.equalizer.clone(), plan.frame.pam);
        let channel = TestChannel { snr_db: 35.0, ..TestChannel::BAND_LIMITED };
        // The channel's main tap is its second, so a symbol comes out `cursor + 1` late.
        let (symbols, gain) = (transmit(&plan, &channel, 6000), 2 * Settings::NEUTRAL.gain);
        let sent =
            std::iter::repeat_n(0, block.cursor + 1).chain(plan.frame.levels().map(Pam::gray));
        let sent: Vec<_> = sent.collect();

        let mut model = equalizer::model::Model::new(&block);
        let mut reference = Equalizer::new(&block, Precoding::new(block.pam, false));
        let slicer = Demapper::new(pam);
        let (mut codes, mut worst) = (vec![0; block.lanes], 0.0f64);
        let words = symbols.chunks(block.lanes).zip(sent.chunks(block.lanes));
        for (index, (word, sent)) in words.enumerate() {
            let train = index * block.lanes < 4000;
            let normalized = &Vec::from_iter(word.iter().map(|code| code << 5));
            let samples = equalizer::Samples { symbols: word, gain, normalized };
            model.step(samples, &Schedule { adapt: true, train, ..Schedule::default() }, sent);
            demapper::model::demap(
                &mut Precoding::new(block.pam, false),
                &model.decisions.finals,
                &mut codes,
            );
            for lane in 0..block.lanes {
                let estimate = reference.filter(&[block.word().real(normalized[lane])]);
                let code = if train { sent[lane] } else { slicer.decide(estimate).code };
                reference.track(slicer.amplitude_of(code));

                let exact = block.fine().real(model.estimates[lane]);
                assert_eq!(codes[lane], slicer.decide(exact).code);
                if !train {
                    assert_eq!([codes[lane], code], [sent[lane]; 2]);
                    worst = worst.max((exact - estimate).abs());
                }
            }
        }
        assert!(worst < 0.01, "PAM-{levels}: {worst}");
    }
}

#[test]
fn the_counter_counts_the_same_bits() {
    for pam in [2, 4, 8].map(|levels| Pam { levels }) {
        let codes: Vec<_> = noise(pam.format(), 200).iter().map(|&code| code as u8).collect();
        let (received, sent) = codes.split_at(100);
        let (mut model, mut reference) = (counter::model::Totals::default(), Counter::default());
        model.count(pam, received, sent, 3..90, false);
        (3..90).for_each(|lane| reference.count(pam, received[lane], sent[lane]));
        assert_eq!(Counter { bits: model.bits, errors: model.errors }, reference);
        assert!((0.35..0.65).contains(&reference.ber()));
    }
}
