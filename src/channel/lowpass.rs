//! The bandwidth of a converter or an amplifier.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use rustfft::num_complex::Complex64;

use super::filter::Filter;
use super::keys::{Lowpass, LowpassKind};
use crate::error::Result;

/// Time constants of the slowest pole that are kept.
const SETTLING: f64 = 10.0;

/// The filter with its true phase, less the group delay at DC. An error names `key`.
pub fn filter(key: &str, spec: Lowpass, rate_hz: f64) -> Result<Filter> {
    let corner = spec.bandwidth_ghz * 1e9;
    let Prototype { denominator, lag } = match spec.kind {
        LowpassKind::Butterworth => butterworth(spec.order),
        LowpassKind::Bessel => bessel(spec.order),
    };
    let response = |hertz: f64| {
        let s = Complex64::new(0.0, hertz / corner);
        (s * lag).exp() / denominator(s)
    };
    Filter::from_response(key, response, SETTLING * lag / (TAU * corner), rate_hz, Complex64::ZERO)
}

/// An all-pole low-pass whose 3 dB corner is at one radian a second.
struct Prototype {
    denominator: Box<dyn Fn(Complex64) -> Complex64>,
    /// The delay at DC. No pole has a longer time constant.
    lag: f64,
}

fn butterworth(order: u32) -> Prototype {
    let angle = |pole: u32| PI * f64::from(2 * pole + 1) / f64::from(2 * order);
    let poles: Vec<_> = (0..order).map(|pole| Complex64::cis(PI / 2.0 + angle(pole))).collect();
    let denominator = move |s: Complex64| poles.iter().map(|pole| 1.0 - s / pole).product();
    Prototype { denominator: Box::new(denominator), lag: 1.0 / angle(0).sin() }
}

/// Also called Bessel-Thomson.
fn bessel(order: u32) -> Prototype {
    // The reverse Bessel polynomial in Horner's form, with a gain and a delay of 1 at DC.
    let polynomial = move |s: Complex64| {
        let ratio = |k: u32| f64::from(2 * (order - k)) / f64::from((2 * order - k) * (k + 1));
        (0..order).rev().fold(Complex64::ONE, |sum, k| 1.0 + ratio(k) * s * sum)
    };
    // Its corner, by bisection. To move that to 1 makes the delay as long.
    let (mut low, mut high) = (0.5_f64, 1.0 + f64::from(order));
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = low.midpoint(high);
        let is_passed = polynomial(Complex64::I * middle).norm().recip() > FRAC_1_SQRT_2;
        *(if is_passed { &mut low } else { &mut high }) = middle;
    }
    Prototype { denominator: Box::new(move |s| polynomial(s * low)), lag: low }
}
