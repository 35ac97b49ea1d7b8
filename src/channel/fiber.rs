//! Chromatic dispersion.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

use super::keys::FiberSpec;

const LIGHT_SPEED: f64 = 299_792_458.0;

/// The delay in seconds for each hertz from the carrier.
pub fn delay_slope(spec: FiberSpec) -> f64 {
    let seconds_per_metre = spec.dispersion_ps_nm_km * spec.length_km * 1e-3;
    seconds_per_metre * (spec.wavelength_nm * 1e-9).powi(2) / LIGHT_SPEED
}

/// The fibre's response at `hertz` from the carrier.
pub fn response(spec: FiberSpec, hertz: f64) -> Complex64 {
    Complex64::cis(PI * delay_slope(spec) * hertz * hertz)
}
