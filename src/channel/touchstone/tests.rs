//! The response of the line that `ber` runs, against the file and against closed forms.

use std::f64::consts::TAU;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rustfft::num_complex::Complex64;

use super::*;
use crate::channel::{Random, Strength};
use crate::design::Load;
use crate::links::pam::PamDesign;

const GRID: usize = 8;
/// The symbols before the pulse that is sent.
const LEAD: usize = 1024;

/// What the ADC gets of one rectangular pulse, through the channel of a design at `baud`.
fn pulse(through: Option<&Through>, baud: f64) -> Vec<f64> {
    let clock = format!("clock_mhz={}", baud / 64e6);
    let keys = ["lanes=64", &clock, "adc.samples_per_symbol=8", "channel.delay=0"];
    let mut line = PamDesign::load("vc707", &keys).unwrap().line();
    line.channel.through = through.cloned().map(Arc::new);
    let taps =
        line.channel.through.as_ref().map_or(0, |it| Response::of(it, baud, GRID).taps.len());
    let mut channel = line.channel(Strength::SnrDb(f64::INFINITY), 1).unwrap();
    let (mut samples, length) = (Vec::new(), 2 * LEAD * GRID + taps);
    channel.push(&[vec![0.0; LEAD], vec![1.0]].concat(), &mut samples);
    while samples.len() < length {
        channel.push(&[0.0; 256], &mut samples);
    }
    samples[..length].to_vec()
}

fn transform(samples: &[f64], cycles_per_sample: f64) -> Complex64 {
    let turn = Complex64::cis(-TAU * cycles_per_sample);
    samples.iter().rev().fold(Complex64::ZERO, |sum, sample| sum * turn + sample)
}

/// The line's response over the file's, at each of its points up to half the symbol rate.
fn ratios(through: &Through, baud: f64) -> Vec<(f64, Complex64)> {
    let (with, without) = (pulse(Some(through), baud), pulse(None, baud));
    let ratio = |&[hertz, re, im]: &[f64; 3]| {
        let [with, without] = [&with, &without].map(|it| transform(it, hertz / baud / GRID as f64));
        (hertz, with / without / Complex64::new(re, im))
    };
    through.points.iter().filter(|point| point[0] <= baud / 2.0).map(ratio).collect()
}

/// The most that the magnitudes differ by, apart from the ADC's gain, which their median gives.
fn deviation_db(ratios: &[(f64, Complex64)]) -> f64 {
    let mut gains = Vec::from_iter(ratios.iter().map(|it| 20.0 * it.1.norm().log10()));
    gains.sort_by(f64::total_cmp);
    let median = gains[gains.len() / 2];
    (median - gains[0]).max(gains[gains.len() - 1] - median)
}

fn made(hertz: impl Iterator<Item = f64>, mut response: impl FnMut(f64) -> Complex64) -> Through {
    let points =
        hertz.map(|hertz| (hertz, response(hertz))).map(|(f, h)| [f, h.re, h.im]).collect();
    Through { ports: 2, parameter: "S21".into(), points, doubts: Vec::new() }
}

/// A line of 7.3 ns with skin effect, a pole at 4 GHz and a late echo. It is causal.
fn cable(hertz: f64) -> Complex64 {
    let (s, delay) = (Complex64::I * hertz, |ns: f64| Complex64::cis(-TAU * hertz * ns * 1e-9));
    (-(s / 20e9).sqrt()).exp() / (1.0 + s / 4e9) * delay(7.3) * (1.0 + 0.2 * delay(0.9))
}

#[test]
fn measured_channels_are_followed_to_half_the_symbol_rate() {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let folder = std::env::var_os("DEEPLANE_TEST_DATA").map_or_else(beside, PathBuf::from);
    if !folder.is_dir() {
        // The harness would swallow `eprintln!` from a test that passes.
        return writeln!(std::io::stderr(), "skipped the test of measured channels").unwrap();
    }
    for name in ["backplane_case4.s4p", "backplane_b1.s4p", "fixture.s4p", "photodiode.s2p"] {
        let through = read(&folder.join("channels").join(name)).unwrap();
        for baud in [1.25e9, 10.3125e9, 25e9, 53.125e9] {
            let deviation = deviation_db(&ratios(&through, baud));
            println!("{name} at {} GBd: {deviation:.3} dB", baud / 1e9);
            assert!(deviation < TOLERANCE_DB);
        }
    }
}

#[test]
fn any_sweep_gives_the_magnitude_and_the_phase() {
    let even = |first: f64, step: f64| {
        (0..).map(move |at| first + step * f64::from(at)).take_while(|&it| it < 30e9)
    };
    let sweeps: [Vec<f64>; 4] = [
        even(0.0, 10e6).collect(),
        even(300e3, 12.3e6).collect(),
        // The line turns by 0.7 of a turn between two of these.
        even(130e6, 96e6).collect(),
        (0..1600).map(|at| 1e6 * 1.0065_f64.powi(at)).collect(),
    ];
    for (sweep, sign) in sweeps.into_iter().zip([1.0, -1.0, 1.0, -1.0]) {
        let ratios = ratios(&made(sweep.into_iter(), |hertz| sign * cable(hertz)), 10e9);
        assert!(deviation_db(&ratios) < TOLERANCE_DB);
        // What is left is the delay that was taken out: the line's own, and a little of the pulse's.
        let worst = |ps: u32| {
            let turn = |hertz: f64| Complex64::cis(-TAU * hertz * f64::from(ps) * 1e-12);
            ratios
                .iter()
                .map(|(hertz, ratio)| (ratio * turn(*hertz)).arg().abs())
                .fold(0.0, f64::max)
        };
        let radians = (7300..7400).map(worst).fold(f64::MAX, f64::min);
        assert!(radians < 0.04, "{radians}");
    }
}

#[test]
fn nothing_comes_before_the_signal_even_from_a_noisy_measurement() {
    let mut random = Random::seed_from_u64(1);
    let noisy = |hertz| cable(hertz) + Complex64::from_polar(1e-3, TAU * random.random::<f64>());
    let through = made((5..=1000).map(|at| 10e6 * f64::from(at)), noisy);
    let (samples, sent) = (pulse(Some(&through), 10e9), LEAD * GRID);
    let peak = (0..samples.len()).max_by(|&a, &b| samples[a].total_cmp(&samples[b])).unwrap();
    assert!((sent..sent + GRID).contains(&peak), "the delay is taken out");
    assert!(samples[..sent - 8 * GRID].iter().all(|sample| sample.abs() < 1e-12));
    assert!(deviation_db(&ratios(&through, 10e9)) < TOLERANCE_DB);
}

#[test]
fn a_magnitude_alone_gets_the_phase_that_makes_it_causal() {
    let pole = |hertz: f64| 1.0 / Complex64::new(1.0, hertz / 1e9);
    let through = made((0..800).map(|at| 5e7 * f64::from(at)), |hertz| pole(hertz).norm().into());
    let (samples, sent) = (pulse(Some(&through), 10e9), LEAD * GRID);
    let (before, after) = (samples[sent - 2 * GRID], [2, 3].map(|at| samples[sent + at * GRID]));
    assert!(before.abs() < 1e-3 * after[0]);
    assert!((after[1] / after[0] - (-TAU / 10.0).exp()).abs() < 0.01, "it decays as the pole does");
}

#[test]
fn a_missing_dc_point_is_carried_on_from_the_first_octave() {
    let through = made((5..100).map(|at| 1e7 * f64::from(at)), |hertz| (-hertz / 1e9).exp().into());
    assert!(through.loss_db(0.0).abs() < 1e-9);
}

#[test]
fn a_response_that_cannot_be_followed_says_so() {
    // A ripple with a period of 2 kHz is an echo far later than any filter is long.
    let ripple = |hertz: f64| (-1.0 - 0.5 * (hertz / 1e3 % 2.0)).into();
    let through = Arc::new(made((0..100).map(|at| 1e3 * f64::from(at)).chain([9e9]), ripple));
    let response = Response::of(&through, 10e9, GRID);
    let found = Comparison { through, response, band_hz: 5e9 }.warnings();
    assert!(found.len() == 1 && found[0].message.contains("dB from the file's"), "{found:?}");
}

#[test]
fn odd_files_give_finite_taps() {
    for points in [
        &[[0.0, 1.0, 0.0]][..],
        &[[1e300, 1e-300, 0.0]],
        &[[1e9, 0.0, 0.0], [1e9, 1.0, 0.0]],
        &[[1e-300, 1e-150, 0.0], [2e-300, 0.0, 1e150], [1e9, 1.0, 0.0]],
    ] {
        let through = Through { points: points.to_vec(), ..made([].into_iter(), cable) };
        let response = Response::of(&Arc::new(through), 10e9, GRID);
        assert!(response.taps.iter().all(|tap| tap.is_finite()), "{points:?}");
    }
}
