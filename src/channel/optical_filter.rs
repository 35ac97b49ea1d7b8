//! The Gaussian optical band-pass.

use super::keys::OpticalFilterSpec;

/// The filter's field response at `hertz` from its centre.
pub fn response(spec: OpticalFilterSpec, hertz: f64) -> f64 {
    if spec.bandwidth_ghz == 0.0 {
        return 1.0;
    }
    let gaussian = (-(2e-9 * hertz / spec.bandwidth_ghz).powi(2)).exp2();
    let floor = libm::exp10(-spec.isolation_db / 10.0);
    (floor + (1.0 - floor) * gaussian).sqrt()
}

/// The seconds within which its impulse response dies away.
pub fn reach(spec: OpticalFilterSpec) -> f64 {
    if spec.bandwidth_ghz == 0.0 { 0.0 } else { 4e-9 / spec.bandwidth_ghz }
}
