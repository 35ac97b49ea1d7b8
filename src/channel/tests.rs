//! Each stage against its closed form, at 10 GBd.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::*;
use crate::contract::Link;
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::links::pam::line::TestSignal;

const HELD: &str = "pulse=rectangular";
const SHAPED: &str = "pulse=nyquist shaper.samples_per_symbol=4";
const NO_NOISE: Strength = Strength::SnrDb(f64::INFINITY);
const EVERYTHING: &str = ".impulse_response=[1,0.2] .dac.bandwidth_ghz=8 .modulator.kind=direct \
    .fiber.length_km=5 .neighbors.count=2 .optical_filter.bandwidth_ghz=12 \
    .receiver.bandwidth_ghz=9 .ac_coupling_mhz=1 .clock_offset_ppm=-300 .jitter.random_ui=0.3 \
    .jitter.sinusoidal_ui=3 .jitter.frequency_mhz=50";

/// Four ADC samples in a symbol. A key that begins with a dot is the channel's.
fn design(keys: &str) -> crate::error::Result<PamDesign> {
    let keys = format!("lanes=10 clock_mhz=1000 .delay=0 {keys}").replace(" .", " channel.");
    PamDesign::load("vc707", &keys.split_whitespace().collect::<Vec<_>>())
}

fn channel(keys: &str, strength: Strength, seed: u64) -> Channel {
    design(keys).unwrap().line().channel(strength, seed).unwrap()
}

fn through(keys: &str, strength: Strength, sent: &[f64]) -> Vec<f64> {
    let mut samples = Vec::new();
    channel(keys, strength, 1).push(sent, &mut samples);
    samples
}

fn pattern(keys: &str, strength: Strength, count: usize) -> Vec<f64> {
    let mut signal = TestSignal::new(&design(keys).unwrap().line(), strength, 1).unwrap();
    let mut samples = Vec::new();
    while samples.len() < count + 2000 {
        samples.extend_from_slice(signal.next_block());
    }
    samples[2000..][..count].to_vec()
}

fn power(samples: &[f64]) -> f64 {
    samples.iter().map(|x| x * x).sum::<f64>() / samples.len() as f64
}

/// At 40 GS/s.
fn tone(ghz: f64, amplitude: f64) -> Vec<f64> {
    (0..16_000).map(|index| amplitude * (TAU * ghz * f64::from(index) / 40.0).cos()).collect()
}

fn amplitude(samples: &[f64], ghz: f64) -> Complex64 {
    let turn = |index: usize| Complex64::cis(-TAU * ghz * index as f64 / 40.0);
    (4000..8000).map(|index| samples[index] * turn(index) / 2000.0).sum()
}

/// The small-signal response at `ghz` over that at 10 MHz.
fn response(keys: &str, ghz: f64) -> Complex64 {
    let keys = format!("{SHAPED} {keys}");
    let at = |ghz| amplitude(&through(&keys, NO_NOISE, &tone(ghz, 0.01)), ghz);
    at(ghz) / at(0.01)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} within {tolerance}");
}

#[test]
fn the_snr_is_that_after_a_matched_filter() {
    let cases = [
        (HELD, 4.0),
        ("adc.samples_per_symbol=1", 1.0),
        ("adc.samples_per_symbol=11/10 .delay=0.3", 1.1),
        ("adc.samples_per_symbol=11/10 shaper.samples_per_symbol=11/10 .delay=0.45", 1.1),
        ("pulse=nyquist shaper.samples_per_symbol=6/5", 4.0),
        (".impulse_response=[0.08,1,0.2,0.03]", 4.0),
        ("pulse=nyquist .modulator.kind=mach_zehnder .optical_filter.bandwidth_ghz=6", 4.0),
    ];
    for (keys, rate) in cases {
        let keys = format!("{keys} .swing=0.5");
        let [clean, noisy] =
            [NO_NOISE, Strength::SnrDb(15.0)].map(|strength| pattern(&keys, strength, 200_000));
        let noise: Vec<f64> = noisy.iter().zip(&clean).map(|(a, b)| a - b).collect();
        assert_near(10.0 * (rate * power(&clean) / power(&noise)).log10(), 15.0, 0.1);
    }
}

#[test]
fn the_automatic_swing_does_not_clip() {
    for keys in [HELD, SHAPED, EVERYTHING, ".offset=-0.5"] {
        for snr_db in [0.0, 16.0, 60.0] {
            let samples = pattern(keys, Strength::SnrDb(snr_db), 20_000);
            let peak = samples.iter().fold(0.0, |peak, x| x.abs().max(peak));
            assert!((0.5..1.0).contains(&peak), "{keys} at {snr_db} dB: {peak}");
        }
    }
}

#[test]
fn a_held_edge_is_shared_between_two_samples() {
    let keys = "adc.samples_per_symbol=2 .delay=1.125 .swing=-0.5 .offset=0.25";
    let samples = through(keys, NO_NOISE, &[1.0, -1.0, 0.0]);
    assert_eq!(samples[..7], [0.25, 0.25, -0.125, -0.25, 0.5, 0.75, 0.375]);
}

#[test]
fn the_automatic_delay_follows_the_seed_and_keeps_held_levels_whole() {
    let mut starts = std::collections::BTreeSet::new();
    for seed in 0..400 {
        let mut samples = Vec::new();
        channel(".delay=auto .swing=1", NO_NOISE, seed).push(&[1.0; 4], &mut samples);
        assert!(samples.iter().all(|&x| x == 0.0 || x == 1.0));
        starts.insert(samples.iter().position(|&x| x == 1.0));
    }
    assert_eq!(starts.len(), 40);
}

#[test]
fn a_band_limited_signal_is_sampled_where_the_clock_says() {
    let keys = format!(
        "{SHAPED} adc.samples_per_symbol=11/10 .swing=1 .delay=2.37 .clock_offset_ppm=500 \
         .jitter.sinusoidal_ui=1.5 .jitter.frequency_mhz=20"
    );
    let samples = through(&keys, NO_NOISE, &tone(4.0, 1.0));
    for (index, &sample) in samples[..4000].iter().enumerate().skip(100) {
        let steady = index as f64 / 1.1 / 1.0005;
        let time = steady + 1.5 * (TAU * 0.002 * steady).sin() - 2.37;
        assert_near(sample, (TAU * 0.4 * time).cos(), 1e-3);
    }
}

#[test]
fn a_fast_clock_takes_more_samples_of_held_levels() {
    let count = |ppm: i32| {
        through(&format!(".clock_offset_ppm={ppm}"), NO_NOISE, &[1.0; 100_000]).len() as f64
    };
    assert_near(count(100), 400_040.0, 1.0);
    assert_near(count(-250), 399_900.0, 1.0);
}

#[test]
fn random_jitter_turns_slope_into_noise() {
    let sent = tone(2.0, 1.0);
    let samples = through(&format!("{SHAPED} .swing=1 .jitter.random_ui=0.02"), NO_NOISE, &sent);
    let errors: Vec<f64> = samples.iter().zip(&sent).skip(100).map(|(a, b)| a - b).collect();
    assert_near(power(&errors) / ((TAU * 0.2 * 0.02).powi(2) / 2.0), 1.0, 0.05);
}

#[test]
fn an_impulse_brings_back_the_response_by_either_method() {
    for length in [4, 300] {
        let taps: Vec<f64> = (0..length).map(|tap| f64::from(tap).cos()).collect();
        let keys = format!(".impulse_response={taps:?}").replace(' ', "");
        let mut sent = vec![0.0; 5000];
        sent[0] = 1.0;
        let samples = through(&format!("{keys} .impulse_response_rate=2"), NO_NOISE, &sent);
        let tap = |index: usize| taps.get(index).copied().unwrap_or(0.0);
        for (index, sample) in samples[..2000].iter().step_by(2).enumerate() {
            // The symbol lasts for two taps.
            assert_near(sample / samples[0], tap(index) + tap(index.wrapping_sub(1)), 1e-9);
        }
    }
}

#[test]
fn the_electrical_filters_have_their_corners() {
    for (section, order) in [("dac", 1), ("dac", 7), ("receiver", 2)] {
        let keys = format!(".{section}.bandwidth_ghz=5 .{section}.order={order}");
        for ghz in [2.5, 5.0, 7.5_f64] {
            let expected = 1.0 / (1.0 + (ghz / 5.0).powi(2 * order));
            assert_near(response(&keys, ghz).norm_sqr() / expected, 1.0, 0.01);
        }
    }
    // A quarter turn at the corner, less the delay at DC.
    assert_near(response(".dac.bandwidth_ghz=5", 5.0).arg(), 2f64.sqrt() - PI / 2.0, 1e-3);
    let coupled = |ghz| response(".ac_coupling_mhz=100", ghz).norm_sqr();
    assert_near(coupled(0.1) / coupled(10.0), 0.5, 0.005);
}

#[test]
fn a_bessel_filter_has_its_corner_and_a_flat_delay() {
    for (section, order) in [("dac", 1), ("dac", 2), ("receiver", 4), ("receiver", 12)] {
        let keys =
            format!(".{section}.kind=bessel .{section}.bandwidth_ghz=5 .{section}.order={order}");
        assert_near(response(&keys, 5.0).norm_sqr(), 0.5, 0.003);
    }
    // The fourth order, from its polynomial: the corner lies at 2.1139 over the delay.
    let keys = ".receiver.kind=bessel .receiver.bandwidth_ghz=5 .receiver.order=4";
    for ghz in [2.5, 5.0, 10.0] {
        let y = Complex64::I * 2.1139 * ghz / 5.0;
        let expected = 105.0 * y.exp() / (105.0 + y * (105.0 + y * (45.0 + y * (10.0 + y))));
        assert_near((response(keys, ghz) / expected - 1.0).norm(), 0.0, 0.005);
    }
}

#[test]
fn the_modulators_follow_their_transfer_curves() {
    type Transfer = fn(f64) -> f64;
    let curves: [(&str, Transfer); 2] = [
        ("mach_zehnder", |level| (1.0 - (PI * level).cos()) / 2.0),
        ("direct", |level| level.max(0.0)),
    ];
    for (kind, curve) in curves {
        let keys = format!(".modulator.kind={kind} .modulator.drive=1 .modulator.bias=0.3");
        let light = |signal: f64| through(&keys, NO_NOISE, &[signal; 500])[400];
        let expected = |signal: f64| curve(0.3 + signal / 2.0);
        for signal in [-1.0, -0.4, 0.3, 0.8] {
            assert_near(
                (light(signal) - light(0.0)) / (light(1.0) - light(0.0)),
                (expected(signal) - expected(0.0)) / (expected(1.0) - expected(0.0)),
                1e-6,
            );
        }
    }
}

#[test]
fn dispersion_fades_the_power() {
    // 50 km of standard fibre has its first null at sqrt(c / (2 D L)) / wavelength.
    let null = 8.5675;
    for ghz in [4.0, 8.57, 12.0_f64] {
        let found = response(".modulator.kind=mach_zehnder .fiber.length_km=50", ghz);
        assert_near(found.re, (PI / 2.0 * (ghz / null).powi(2)).cos(), 2e-3);
    }
}

#[test]
fn the_optical_filter_has_its_width_and_its_offset() {
    let keys = ".modulator.kind=mach_zehnder .optical_filter.bandwidth_ghz=6";
    assert_near(response(keys, 3.0).norm_sqr(), 0.5, 1e-3);
    // With the carrier on the 3 dB point, one side band is at the centre and one 12 dB down.
    let detuned = response(&format!("{keys} .optical_filter.offset_ghz=3"), 3.0);
    assert_near(detuned.norm(), (1.0 + 0.25) / 2.0 * 2f64.sqrt(), 1e-3);
}

#[test]
fn a_neighbor_beats_with_the_carrier_only_in_its_polarization() {
    let beat_over_signal = |polarization: &str| {
        let keys = format!(
            "{SHAPED} .modulator.kind=direct .modulator.drive=0.01 .neighbors.count=1 \
             .neighbors.polarization={polarization} .neighbors.power_db=-10 \
             .optical_filter.bandwidth_ghz=6 .optical_filter.isolation_db=30"
        );
        let samples = through(&keys, NO_NOISE, &tone(0.01, 1.0));
        amplitude(&samples, 12.51).norm() / amplitude(&samples, 0.01).norm()
    };
    // A field 40 dB down beats at 2% of the mean light, and the signal is 1% of it.
    assert_near(beat_over_signal("same"), 2.0, 0.02);
    assert_near(beat_over_signal("orthogonal"), 0.0, 1e-3);
}

#[test]
fn the_photodiode_has_thermal_and_shot_noise() {
    for (thermal, dbm) in [(20.0, -20.0), (0.0, -20.0), (20.0, 3.0_f64)] {
        let keys =
            format!(".modulator.kind=direct .swing=1 .photodiode.thermal_noise_pa={thermal}");
        // A swing of 1 puts full scale at 0.4 of the mean current.
        let current = 0.8e-3 * 10f64.powf(dbm / 10.0);
        let density = (thermal * 1e-12_f64).powi(2) + 2.0 * 1.602e-19 * current;
        let [dark, lit] = [NO_NOISE, Strength::PowerDbm(dbm)]
            .map(|strength| through(&keys, strength, &[0.0; 20_000]));
        let noise: Vec<f64> = lit.iter().zip(&dark).map(|(a, b)| a - b).collect();
        assert_near(power(&noise) * (0.4 * current).powi(2) / (density * 20e9), 1.0, 0.03);
    }
}

#[test]
fn the_output_depends_on_the_seed_but_not_on_how_the_input_is_cut() {
    let sent = tone(1.3, 0.8);
    let shaped = format!("adc.samples_per_symbol=11/10 {EVERYTHING}");
    let (snr, light) = (Strength::SnrDb(20.0), Strength::PowerDbm(-10.0));
    for (keys, strength) in [(HELD, snr), (SHAPED, snr), (EVERYTHING, light), (&shaped, light)] {
        let run = |seed: u64, cut: usize| {
            let (mut channel, mut samples) = (channel(keys, strength, seed), Vec::new());
            sent.chunks(cut).for_each(|piece| channel.push(piece, &mut samples));
            samples
        };
        let whole = run(1, sent.len());
        assert!(whole.len() > 5000);
        assert!(whole == run(1, 1) && whole == run(1, 777) && whole != run(2, 777), "{keys}");
    }
}

#[test]
fn codes_round_to_even_and_clip() {
    let sample = design("").unwrap().line().adc.sample;
    let samples: Vec<f64> = (-2200..2200).map(|quarter| f64::from(quarter) / 2048.0).collect();
    let mut codes = Vec::new();
    quantize(sample, &samples, &mut codes);
    assert!(codes.into_iter().eq(samples.iter().map(|&real| sample.quantize(real))));
}

#[test]
fn what_cannot_be_simulated_is_refused_by_name() {
    let cases = [
        ("", "channel.modulator.kind"),
        (".fiber.length_km=10", "channel.fiber: has no effect"),
        (".impulse_response=[0,0]", "every tap is zero"),
        (".impulse_response_rate=65", "channel.impulse_response_rate"),
        (".clock_offset_ppm=1e5", "channel.clock_offset_ppm"),
        (".dac.bandwidth_ghz=0.001", "channel.dac"),
        (".modulator.kind=direct .neighbors.count=1 clock_mhz=1", "channel.neighbors.spacing_ghz"),
    ];
    for (keys, expected) in cases {
        let made = design(keys).and_then(|it| it.line().channel(Strength::PowerDbm(0.0), 1));
        let error = made.err().expect(keys).to_string();
        assert!(error.contains(expected), "{keys}: {error}");
    }
}

#[test]
fn the_channel_changes_nothing_that_is_generated() {
    let [plain, impaired] = [".delay=auto", EVERYTHING].map(|keys| design(keys).unwrap());
    assert!(plain.line().is_default() && !impaired.line().is_default());
    assert_eq!(plain.regenerate_command(), impaired.regenerate_command());
    let [plain, impaired] = [plain, impaired].map(|it| serde_json::to_value(it.spec()).unwrap());
    assert_eq!(plain, impaired);
}
