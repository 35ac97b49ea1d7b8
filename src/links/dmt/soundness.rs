//! The soundness check of a DMT design: short trials on a clean channel.

use std::f64::consts::{PI, SQRT_2};

use rayon::prelude::*;

use super::DmtDesign;
use super::ber::DmtExperiment;
use super::modem::loading::{Scheme, Tone};
use super::modem::mixer::Precoder;
use super::modem::{Modem, Score};
use crate::channel::ChannelSpec;
use crate::contract::soundness::{CLEAN, Cures, Failure, GOLDEN_RATIO};
use crate::contract::{Engine, Link};
use crate::keys::Auto;
use crate::warning::Warning;

/// The work of all trials together, in multiplications or their like.
const WORK: usize = 160_000_000;
/// Every other trial lowers the clipping level by this much. Peaks that cause errors then come some
/// twenty times as often, so a short trial finds what a long run would.
const CLIPPING_STRESS_DB: f64 = 1.5;
/// Noise is measured on neighbouring subcarriers together, over at least so many values.
const POOLED_ERRORS: usize = 512;
/// With fewer subcarriers, their mutual interference is bounded, and not like Gaussian noise.
const GAUSSIAN_SUBCARRIERS: usize = 16;
const MOST_EXPECTED_BER: f64 = 2e-8;
/// The share of samples that may clip so deeply that one alone causes errors. A million symbols
/// then meet such a peak in about one run of ten.
const MOST_FATAL_PEAKS: f64 = 3e-8;
/// A longer training is cut to the payload's length, but to no less than this.
const LEAST_CUT_TRAINING: usize = 32;

pub fn warnings(design: &DmtDesign) -> Vec<Warning> {
    let Some(failure) = first_failure(design) else { return Vec::new() };

    let (spec, keys) = (design.written(), &design.written().dmt);
    let prefix = (keys.fft / 4).min(64).next_multiple_of(spec.lanes);
    let mut cures = Cures::default();
    cures
        .add(keys.prefix < prefix, "dmt.prefix", prefix)
        .add(keys.clip_db < 14.0 || keys.clip_db > 16.0, "dmt.clip_db", 15)
        .add(keys.converter_bits < 12, "dmt.converter_bits", 12)
        .add(spec.precision < 20, "precision", 20)
        .add(keys.training < 32, "dmt.training", 32)
        .add(keys.loading != Scheme::None, "dmt.loading", "none")
        .add(keys.precoder != Precoder::None, "dmt.precoder", "none")
        .add(keys.subcarriers > keys.fft * 2 / 5, "dmt.subcarriers", keys.fft / 10 * 4)
        .add(keys.qam > 16, "dmt.qam", 16)
        .add(keys.fft < 256, "dmt.fft", 256);
    cures.warnings(design, failure, "dmt.subcarriers", |design| first_failure(design).is_none())
}

fn first_failure(design: &DmtDesign) -> Option<Failure> {
    let modem = &design.modem;
    let symbols = WORK / work_per_symbol(modem);
    let trials = (symbols / (2 * LEAST_CUT_TRAINING)).clamp(4, 16);
    let count = (symbols / trials).max(2);
    let failure = (0..trials).into_par_iter().find_map_first(|trial| run(design, trial, count));
    failure.or((fatal_peaks(modem) > MOST_FATAL_PEAKS).then_some(Failure::Marginal))
}

/// One trial of about `count` symbols.
fn run(design: &DmtDesign, trial: usize, count: usize) -> Option<Failure> {
    let is_stressed = trial % 2 == 1;
    let shortened = |cuts_training: bool| {
        design.changed(|spec| {
            spec.dmt.symbols = spec.dmt.symbols.min(count);
            // Under stress the work goes to the payload, where the peaks are.
            let most = if is_stressed { spec.dmt.symbols.max(8) } else { usize::MAX };
            if cuts_training {
                spec.dmt.training = spec.dmt.training.min(count.max(LEAST_CUT_TRAINING)).min(most);
            }
            if is_stressed {
                spec.dmt.clip_db = (spec.dmt.clip_db - CLIPPING_STRESS_DB).max(0.0);
            }
        })
    };
    let shortened = shortened(true).or_else(|_| shortened(false));
    let modem = &shortened.as_ref().unwrap_or(design).modem;
    let count = modem.symbols * (count / (modem.symbols + modem.training)).max(1);

    // A delay of half a sample spreads a symbol's edge the furthest, so the delays start there.
    let share = (trial as f64 * GOLDEN_RATIO).fract();
    let delay = (64.0 * share).floor() + (0.5 + 3.0 * share).fract();
    let channel = &ChannelSpec { delay: Auto::Set(delay), ..ChannelSpec::default() };
    let experiment =
        DmtExperiment { modem, channel, strength: CLEAN, engine: Engine::Model, verilog: None };
    let (score, tally) =
        experiment.exchange((count * modem.path.subcarriers) as u64, trial as u64).ok()?;
    match (tally.frames_lost, tally.errors) {
        (1.., _) => Some(Failure::LostFrame),
        (_, 1..) if !is_stressed => Some(Failure::Errors(tally.ber())),
        (_, 1..) => Some(Failure::Marginal),
        _ if is_stressed || modem.path.subcarriers < GAUSSIAN_SUBCARRIERS => None,
        _ => (expected_ber(modem, &score, count) > MOST_EXPECTED_BER).then_some(Failure::Marginal),
    }
}

fn work_per_symbol(modem: &Modem) -> usize {
    let mixing = if modem.precoder == Precoder::None { 0 } else { 4 * modem.group_size };
    let shaping = modem.trellis.map_or(0, |trellis| 64 * trellis.window);
    400 * modem.path.symbol_samples() + modem.path.subcarriers * (mixing + shaping)
}

/// The share of samples at which a Gaussian signal clips so deeply that the lost part, spread over
/// all bins, crosses a threshold. It is too rare to simulate. A DFT or a shaper makes it rarer.
fn fatal_peaks(modem: &Modem) -> f64 {
    let (path, tones) = (&modem.path, &modem.loading.tones);
    let power = tones.iter().map(Tone::power).sum::<f64>();
    let axes = tones.iter().flat_map(|tone| &tone.axes).filter(|axis| axis.entropy() > 0.0);
    let margin = axes.map(|axis| axis.amplitude(0).abs()).fold(f64::MAX, f64::min);
    // The clipped area that moves each bin by `margin`, in units of the signal's RMS times samples.
    let area = margin * path.points as f64 / (2.0 * power).sqrt();
    // In an oversampled signal a peak is several samples wide, and need not be as high. Its top is
    // a parabola whose curvature follows from the signal's RMS frequency.
    let frequency = PI * (2 * path.subcarriers) as f64 / path.points as f64 / 3.0_f64.sqrt();
    let excess = ((0.75 * area * frequency).powi(2) * (path.crest + 1.0) / 2.0).cbrt();
    let fatal = path.crest + area.min(excess);
    let highest = (6.0 * path.subcarriers as f64).sqrt();
    let is_gaussian = modem.precoder != Precoder::Dft && modem.trellis.is_none() && fatal < highest;
    if is_gaussian { libm::erfc(fatal / SQRT_2) } else { 0.0 }
}

/// The BER of Gaussian errors as strong as those that `score` met in so many `symbols`.
fn expected_ber(modem: &Modem, score: &Score, symbols: usize) -> f64 {
    let loaded =
        modem.loading.tones.iter().zip(score.snrs_db()).filter(|(tone, _)| tone.bits() > 0);
    let noises: Vec<_> =
        loaded.map(|(tone, snr_db)| (tone, tone.power() / libm::exp10(snr_db / 10.0))).collect();
    let wrong_bits = |neighbours: &[(&Tone, f64)]| -> f64 {
        let variance =
            neighbours.iter().map(|it| it.1).sum::<f64>() / (2 * neighbours.len()) as f64;
        let axes = neighbours.iter().flat_map(|(tone, _)| &tone.axes);
        axes.map(|axis| axis.wrong_bits(&axis.thresholds(variance), variance)).sum()
    };
    let pooled = noises.chunks(POOLED_ERRORS.div_ceil(symbols));
    pooled.map(wrong_bits).sum::<f64>() / modem.pre_fec_bits() as f64
}
