//! The bandwidth of a converter or an amplifier.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::filter::Filter;
use super::keys::Lowpass;
use crate::error::Result;

/// Time constants of the slowest pole that are kept.
const SETTLING: f64 = 10.0;

/// A Butterworth filter with its true phase, less the group delay at DC. An error names `key`.
pub fn butterworth(key: &str, spec: Lowpass, rate_hz: f64) -> Result<Filter> {
    let corner = spec.bandwidth_ghz * 1e9;
    let angle = |pole: u32| PI * f64::from(2 * pole + 1) / f64::from(2 * spec.order);
    let poles: Vec<_> =
        (0..spec.order).map(|pole| Complex64::cis(PI / 2.0 + angle(pole))).collect();
    // Both the delay at DC and the slowest time constant, in radians at the corner.
    let lag = 1.0 / angle(0).sin();
    let response = |hertz: f64| {
        let s = Complex64::new(0.0, hertz / corner);
        (s * lag).exp() / poles.iter().map(|pole| 1.0 - s / pole).product::<Complex64>()
    };
    Filter::from_response(key, response, SETTLING * lag / (TAU * corner), rate_hz, Complex64::ZERO)
}
