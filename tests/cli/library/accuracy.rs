//! What fixed point, parallelism and a low sample rate cost at a BER of 1e-3, in dB of SNR.
//!
//! Each figure rests on some 5,000 errors: a standard deviation of about 0.012 dB.

use super::{FEC_LIMIT, curve, theory};
use deeplane::ber::Curve;
use deeplane::{Design, Engine};

const BITS: u64 = 5_000_000;

/// No frame may be lost.
fn measure(design: &Design, levels: usize, engine: Engine, snrs_db: &[f64]) -> Curve {
    let curve = curve(design, engine, snrs_db, BITS / u64::from(levels.ilog2()));
    assert!(curve.points.iter().all(|point| point.frames_lost == 0), "{curve:?}");
    curve
}

/// The exact BER of `vc707`'s taps at their Wiener solution, which LMS can only hover around.
fn wiener_ber(response: &[f64], snr_db: f64) -> f64 {
    let (levels, count, look_ahead) = (4_usize, 4, 1);
    let main = (0..response.len()).max_by(|&a, &b| response[a].total_cmp(&response[b])).unwrap();
    let cursor = main + look_ahead;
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
    let deviation =
        (noise * theory::power(levels) * taps.iter().map(|tap| tap * tap).sum::<f64>()).sqrt();

    // Every run of symbols that the pulse spans.
    let runs = levels.pow(pulse.len() as u32);
    let ber_of_run = |run: usize| {
        let level = |at: usize| run / levels.pow(at as u32) % levels;
        let mean = span.clone().map(|at| pulse[at] * theory::amplitude(levels, level(at))).sum();
        theory::ber_of_level(levels, level(cursor), mean, deviation)
    };
    (0..runs).map(ber_of_run).sum::<f64>() / runs as f64
}

fn is_near_theory_in_white_noise(levels: usize) {
    let design = Design::load("vc707", &[&format!("levels={levels}")]).unwrap();
    let snr_db = theory::snr_db(levels, FEC_LIMIT);
    for engine in [Engine::Model, Engine::Reference] {
        let ber = measure(&design, levels, engine, &[snr_db]).points[0].ber;
        let penalty = snr_db - theory::snr_db(levels, ber);
        println!("PAM-{levels}, {engine} at {snr_db:.2} dB: {penalty:.3} dB from theory");
        // Beating theory would mean that the noise is too weak.
        assert!((-0.04..0.3).contains(&penalty), "{engine}: {penalty} dB");
    }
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

/// Adapting to so many wrong decisions would lead the taps astray, so the payload holds them.
/// Not far past these ratios the eye counts as closed, and nothing is delivered.
#[test]
fn the_model_stays_near_theory_when_errors_are_frequent() {
    for (levels, target) in [(2, 0.03), (4, 0.03), (8, 0.03), (2, 0.05), (4, 0.08), (8, 0.05)] {
        let design = Design::load("vc707", &[&format!("levels={levels}")]).unwrap();
        let snr_db = theory::snr_db(levels, target);
        let ber = measure(&design, levels, Engine::Model, &[snr_db]).points[0].ber;
        let penalty = snr_db - theory::snr_db(levels, ber);
        println!("PAM-{levels} at a BER of {target}, {snr_db:.2} dB: {penalty:.3} dB from theory");
        assert!((0.0..0.75).contains(&penalty), "PAM-{levels} at {target}: {penalty} dB");
    }
}

/// Both take the same samples. The Wiener filter's curve turns their error ratios into dB, and
/// shows that the serial equaliser is a baseline worth matching.
#[test]
fn the_model_is_near_the_serial_equalizer_on_a_band_limited_channel() {
    let response = &[0.08, 1.0, 0.2, 0.03];
    let echoes = format!("channel.impulse_response={response:?}");
    let design = Design::load("vc707", &[&echoes, "channel.offset=0.05"]).unwrap();
    let wiener = |snr| wiener_ber(response, snr);
    let snr_for = |ber| theory::snr_db_on(wiener, ber);
    let snr_db = snr_for(FEC_LIMIT);
    let [model, serial] = [Engine::Model, Engine::Reference]
        .map(|engine| snr_for(measure(&design, 4, engine, &[snr_db]).points[0].ber));
    let (serial_penalty, penalty) = (snr_db - serial, serial - model);
    println!("serial at {snr_db:.2} dB: {serial_penalty:.3} dB from the Wiener filter");
    println!("model at {snr_db:.2} dB: {penalty:.3} dB from the serial equaliser");
    assert!((-0.04..0.1).contains(&serial_penalty), "the baseline is {serial_penalty} dB off");
    assert!(penalty < 0.2, "{penalty} dB");
}

#[test]
fn eleven_samples_in_ten_symbols_cost_at_most_half_a_decibel_against_twenty() {
    let [double, sparse] = ["2", "11/10"].map(|rate| {
        let [adc, dac] = ["adc", "shaper"].map(|end| format!("{end}.samples_per_symbol={rate}"));
        let design = Design::load("owc-20g", &[&adc, &dac]).unwrap();
        measure(&design, 4, Engine::Model, &[16.5, 17.5]).crossing(FEC_LIMIT).unwrap()
    });
    println!("owc-20g needs {double:.3} dB at 2 samples per symbol, and {sparse:.3} dB at 11/10");
    assert!(sparse - double <= 0.5, "{} dB", sparse - double);
}

/// The SNR that a tracked design needs at 100 ppm, over that of a fixed phase on a perfect clock.
fn tracking_penalty(overrides: &[&str], perfect: &str) -> f64 {
    let [fixed, tracked] = [&[perfect][..], &["timing=tracking", "channel.clock_offset_ppm=100"]]
        .map(|clock| {
            let design = Design::load("vc707", &[overrides, clock].concat()).unwrap();
            measure(&design, 4, Engine::Model, &[16.5, 17.7]).crossing(FEC_LIMIT).unwrap()
        });
    println!("{overrides:?}: {fixed:.2} dB on a perfect clock, {tracked:.2} dB at 100 ppm");
    tracked - fixed
}

#[test]
fn tracking_rectangular_pulses_costs_at_most_three_tenths_of_a_decibel() {
    assert!(tracking_penalty(&[], "timing=fixed") <= 0.3);
}

#[test]
fn tracking_nyquist_pulses_costs_at_most_seven_tenths_of_a_decibel() {
    // Without a delay, one of the fixed phases is the pulse's peak.
    let nyquist = ["pulse=nyquist", "adc.samples_per_symbol=2"];
    assert!(tracking_penalty(&nyquist, "channel.delay=0") <= 0.7);
}
