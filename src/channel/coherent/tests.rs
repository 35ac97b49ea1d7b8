//! The fibre against closed forms, with constants derived independently of the model's.

use rand::{RngExt, SeedableRng};
use rustfft::num_complex::Complex64;

use super::{Amplifier, Fiber, Field, Grid, Ofdm, Span, watts};
use crate::channel::Random;

const IDEAL: Fiber = Fiber {
    length_km: 80.0,
    loss_db_km: 0.0,
    dispersion_ps_nm_km: 16.0,
    slope_ps_nm2_km: -32.0 / 1550.0,
    gamma_per_w_km: 0.0,
};
/// In ps^2/km, of 16 ps/nm/km at 1550 nm. The slope above leaves no third order.
const BETA2: f64 = 20.407_2;
const SAMPLES: usize = 1024;

/// A pulse of a `shape` over time in ps, split evenly between the polarisations, before and after.
fn through(fiber: Fiber, steps: usize, shape: impl Fn(f64) -> f64) -> [Field; 2] {
    let sample = |at: usize| Complex64::from(shape(time(at)) / 2_f64.sqrt());
    let sent: Field = [(); 2].map(|()| (0..SAMPLES).map(sample).collect());
    let mut received = sent.clone();
    Span::new(&fiber, &Grid::new(SAMPLES, 500.0), steps).carry(&mut received);
    [sent, received]
}

fn time(sample: usize) -> f64 {
    2.0 * (sample as f64 - SAMPLES as f64 / 2.0)
}

/// The power-weighted moment of time of this `order`.
fn moment(field: &Field, order: i32) -> f64 {
    let powers = field[0].iter().map(Complex64::norm_sqr);
    let weighted = powers.clone().enumerate().map(|(at, power)| power * time(at).powi(order));
    weighted.sum::<f64>() / powers.sum::<f64>()
}

fn gaussian(width: f64) -> impl Fn(f64) -> f64 {
    move |time| (-0.5 * (time / width).powi(2)).exp()
}

fn assert_near(what: &str, measured: f64, expected: f64, tolerance: f64) {
    println!("{what}: {measured:.6}, closed form {expected:.6}");
    assert!((measured - expected).abs() < tolerance, "{what}");
}

#[test]
fn a_gaussian_pulse_broadens() {
    let [sent, received] = through(Fiber { loss_db_km: 0.2, ..IDEAL }, 5, gaussian(20.0));
    let broadening = (moment(&received, 2) / moment(&sent, 2)).sqrt();
    assert_near("broadening", broadening, (BETA2 * 80.0 / 400.0).hypot(1.0), 1e-4);
}

#[test]
fn the_slope_delays_a_pulse() {
    let fiber = Fiber { dispersion_ps_nm_km: 0.0, slope_ps_nm2_km: 0.057, ..IDEAL };
    let [_, received] = through(fiber, 1, gaussian(5.0));
    let beta3 = 0.057 * (BETA2 / 16.0).powi(2);
    assert_near("delay", moment(&received, 1), beta3 * 80.0 / (4.0 * 25.0), 1e-5);
}

#[test]
fn the_phase_follows_the_power() {
    let fiber = Fiber {
        loss_db_km: 0.2,
        dispersion_ps_nm_km: 0.0,
        slope_ps_nm2_km: 0.0,
        gamma_per_w_km: 1.3,
        ..IDEAL
    };
    let [sent, received] = through(fiber, 7, |time| 0.2 * gaussian(50.0)(time));
    let effective_km = (1.0 - 10_f64.powf(-1.6)) / 0.046_051_7;
    for at in [SAMPLES / 2, SAMPLES / 2 + 25] {
        let (change, power) = (received[0][at] / sent[0][at], 2.0 * sent[0][at].norm_sqr());
        assert_near("phase", change.arg(), 8.0 / 9.0 * 1.3 * power * effective_km, 1e-6);
        assert_near("loss", -20.0 * change.norm().log10(), 16.0, 1e-9);
    }
}

#[test]
fn a_fundamental_soliton_keeps_its_shape() {
    let (width, peak) = (20.0, BETA2 / (8.0 / 9.0 * 1.3 * 400.0));
    let change = |fiber: Fiber| {
        let [sent, received] = through(fiber, 400, |time| peak.sqrt() / (time / width).cosh());
        let turn = Complex64::cis(BETA2 * 80.0 / (2.0 * 400.0));
        let errors = sent[0].iter().zip(&received[0]).map(|(sent, it)| (it - sent * turn).norm());
        errors.fold(0.0, f64::max) / (peak / 2.0).sqrt()
    };
    assert_near("soliton's change", change(Fiber { gamma_per_w_km: 1.3, ..IDEAL }), 0.0, 1e-3);
    assert!(change(IDEAL) > 0.3);
}

#[test]
fn a_chain_of_spans_has_its_osnr_and_ofdm_the_snr_of_that() {
    let (ofdm, mut random) = (Ofdm::new(256, 32, 4), Random::seed_from_u64(1));
    let (fiber, grid) = (Fiber { loss_db_km: 0.2, ..IDEAL }, Grid::new(32 * 1152, 56.0));
    let mut point =
        |_| Complex64::from_polar((watts(-4.0) / 2.0).sqrt(), random.random_range(0.0..7.0));
    let values: Vec<Complex64> = (0..32 * 256).map(&mut point).collect();
    let sent: Field = [(); 2].map(|()| ofdm.modulate(&values));
    let (span, mut field) = (Span::new(&fiber, &grid, 1), sent.clone());
    for _ in 0..10 {
        span.carry(&mut field);
        Amplifier { gain_db: 16.0, noise_figure_db: 5.0 }.amplify(&grid, &mut field, &mut random);
    }
    grid.filter(&mut field, &fiber.dispersion(&grid, -800.0));

    let pairs = field.iter().flatten().zip(sent.iter().flatten());
    let noise = pairs.map(|(it, sent)| (it - sent).norm_sqr()).sum::<f64>() / grid.samples as f64;
    // A photon's energy times 12.5 GHz is -57.95 dBm, and taking 1 from G F gives 0.03 dB.
    let osnr_db = 57.95 - 4.0 - 16.0 - 5.0 - 10.0 + 0.03;
    assert_near("OSNR", 10.0 * (watts(-4.0) / (noise * 12.5 / 56.0)).log10(), osnr_db, 0.05);
    let snr_db = -10.0 * ofdm.error_share(&field[0], &values).log10();
    assert_near("SNR", snr_db, osnr_db + 10.0 * (12.5_f64 / 14.0).log10(), 0.15);
}
