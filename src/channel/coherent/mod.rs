//! A coherent channel of amplified fibre spans, in two polarisations.
//!
//! A field is a block of samples that repeats, so that a Fourier transform of it is exact. Times
//! are in ps, lengths in km, and a sample's squared magnitude is in watts.

mod field;
mod ofdm;
mod span;
#[cfg(test)]
mod tests;

pub use field::{Field, Grid};
pub use ofdm::Ofdm;
pub use span::{Amplifier, Fiber, Span};

/// In nm/ps.
const LIGHT_SPEED: f64 = 299_792.458;
const WAVELENGTH_NM: f64 = 1550.0;

pub fn watts(dbm: f64) -> f64 {
    1e-3 * libm::exp10(dbm / 10.0)
}
