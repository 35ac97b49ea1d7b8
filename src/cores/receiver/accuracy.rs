//! What fixed point and parallelism cost at a BER of 1e-3, in dB of SNR.
//!
//! Each figure rests on some 5,000 errors: a standard deviation of about 0.012 dB.
//! `cargo test --lib accuracy -- --nocapture` prints them.

use std::iter::repeat_n;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Receiver;
use super::model::Model;
use crate::Design;
use crate::blocks::Pam;
use crate::link::TestChannel;
use crate::reference::counter::Counter;
use crate::reference::{self, theory};

const TARGET_BER: f64 = 1e-3;
const LEAST_BITS: usize = 5_000_000;
/// Frames from one reset to the next. The first, on fresh taps, counts like the others.
const BURST_FRAMES: usize = 4;

fn vc707(levels: usize) -> Receiver {
    *Design::load("vc707", &[&format!("levels={levels}")]).unwrap().receiver()
}

/// The ADC codes of bursts of frames, which differ in lane, phase and polarity.
fn bursts(plan: Receiver, response: &'static [f64], snr_db: f64) -> impl Iterator<Item = Vec<i64>> {
    let (frame, pam) = (plan.frame, plan.frame.pam);
    let burst_bits = BURST_FRAMES * frame.payload() * pam.bits() as usize;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..LEAST_BITS.div_ceil(burst_bits)).map(move |burst| {
        // A quarter of full scale leaves the noise of PAM-2 four deviations before it clips.
        let swing = if burst % 2 == 0 { 0.25 } else { -0.25 };
        let channel = TestChannel { response, snr_db, swing, offset: 0.05, delay: 0.0 };
        let silence = repeat_n(0.0, 64 * plan.lanes());
        let levels = frame.repeated().take(BURST_FRAMES * frame.length);
        let signal = silence.clone().chain(levels.map(|level| pam.amplitude(level))).chain(silence);
        let mut codes = channel.codes(pam, &plan.adc(), signal, &mut random);
        codes.drain(..(5 * burst) % plan.word_samples());
        codes
    })
}

/// Scores the Gray codes from one burst against what was sent. None may be missing.
fn score(plan: &Receiver, received: &[u8], totals: &mut Counter) {
    let frame = plan.frame;
    assert_eq!(received.len(), BURST_FRAMES * frame.payload(), "a frame was not delivered");
    let sent = frame.levels().skip(frame.payload_start()).map(Pam::gray).cycle();
    received.iter().zip(sent).for_each(|(&code, sent)| totals.count(frame.pam, code, sent));
}

fn through_model(plan: &Receiver, codes: &[i64]) -> Vec<u8> {
    let (mut model, mut received) = (Model::new(plan), Vec::new());
    for word in codes.chunks_exact(plan.word_samples()) {
        model.step(word);
        received.extend(model.payload());
    }
    received
}

fn through_reference(plan: &Receiver, codes: &[i64]) -> Vec<u8> {
    let (mut receiver, mut received) = (reference::Receiver::new(plan.into()), Vec::new());
    let samples: Vec<_> = codes.iter().map(|&code| code as f64).collect();
    receiver.push(&samples, |symbol| received.push(symbol.code));
    received
}

/// The exact BER of the design's taps at their Wiener solution, which LMS can only hover around.
fn wiener_ber(plan: &Receiver, response: &[f64], snr_db: f64) -> f64 {
    let (pam, count) = (plan.frame.pam, plan.equalizer.taps);
    let main = (0..response.len()).max_by(|&a, &b| response[a].total_cmp(&response[b])).unwrap();
    let cursor = main + plan.equalizer.cursor;
    let echo = |at: usize, tap: usize| at.checked_sub(tap).and_then(|at| response.get(at));
    let echo = |at, tap| echo(at, tap).copied().unwrap_or(0.0);
    let span = 0..response.len() + count - 1;
    let covariance = |a, b| span.clone().map(|at| echo(at, a) * echo(at, b)).sum::<f64>();
    let noise = covariance(0, 0) / libm::exp10(snr_db / 10.0);

    // Gauss-Seidel on the normal equations, in units of the symbol power.
    let mut taps = vec![0.0; count];
    for row in (0..count).cycle().take(100 * count) {
        let others = (0..count).filter(|&tap| tap != row);
        let explained: f64 = others.map(|tap| covariance(row, tap) * taps[tap]).sum();
        taps[row] = (echo(cursor, row) - explained) / (covariance(row, row) + noise);
    }
    let pulse = span.clone().map(|at| (0..count).map(|tap| taps[tap] * echo(at, tap)).sum());
    let pulse: Vec<f64> = pulse.collect();
    let deviation = (noise * pam.power() * taps.iter().map(|tap| tap * tap).sum::<f64>()).sqrt();

    // Every run of symbols that the pulse spans.
    let runs = pam.levels.pow(pulse.len() as u32);
    let ber_of_run = |run: usize| {
        let level = |at: usize| (run / pam.levels.pow(at as u32) % pam.levels) as u8;
        let mean = span.clone().map(|at| pulse[at] * pam.amplitude(level(at))).sum();
        theory::ber_of_level(pam, level(cursor), mean, deviation)
    };
    (0..runs).map(ber_of_run).sum::<f64>() / runs as f64
}

fn is_near_theory_in_white_noise(levels: usize) {
    let plan = vc707(levels);
    let snr_db = theory::snr_db(plan.frame.pam, TARGET_BER).unwrap();
    let mut totals = Counter::default();
    for codes in bursts(plan, TestChannel::CLEAN.response, snr_db) {
        score(&plan, &through_model(&plan, &codes), &mut totals);
    }
    let penalty = snr_db - theory::snr_db(plan.frame.pam, totals.ber()).unwrap();
    println!("PAM-{levels} at {snr_db:.2} dB: {penalty:.3} dB from theory, {totals:?}");
    // Beating theory would mean that the noise is too weak.
    assert!((-0.04..0.3).contains(&penalty), "{penalty} dB");
}

#[test]
fn pam2_is_near_theory_in_white_noise() {
    is_near_theory_in_white_noise(2);
}

#[test]
fn pam4_is_near_theory_in_white_noise() {
    is_near_theory_in_white_noise(4);
}

#[test]
fn pam8_is_near_theory_in_white_noise() {
    is_near_theory_in_white_noise(8);
}

/// Both take the same samples. The Wiener filter's curve turns their error ratios into dB, and
/// shows that the serial equaliser is a baseline worth matching.
#[test]
fn the_model_is_near_the_serial_equalizer_on_a_band_limited_channel() {
    let (plan, response) = (vc707(4), TestChannel::BAND_LIMITED.response);
    let snr_for = |ber| theory::snr_db_on(|snr| wiener_ber(&plan, response, snr), ber).unwrap();
    let snr_db = snr_for(TARGET_BER);
    let (mut model, mut serial) = (Counter::default(), Counter::default());
    for codes in bursts(plan, response, snr_db) {
        score(&plan, &through_model(&plan, &codes), &mut model);
        score(&plan, &through_reference(&plan, &codes), &mut serial);
    }
    let serial_penalty = snr_db - snr_for(serial.ber());
    let penalty = snr_for(serial.ber()) - snr_for(model.ber());
    println!("serial at {snr_db:.2} dB: {serial_penalty:.3} dB from the Wiener filter, {serial:?}");
    println!("model at {snr_db:.2} dB: {penalty:.3} dB from the serial equaliser, {model:?}");
    assert!((-0.04..0.1).contains(&serial_penalty), "the baseline is {serial_penalty} dB off");
    assert!(penalty < 0.2, "{penalty} dB");
}
