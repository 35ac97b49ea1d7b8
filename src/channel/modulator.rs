//! From a drive voltage to an optical field.

use std::f64::consts::FRAC_PI_2;

use rustfft::num_complex::Complex64;

use super::keys::{Modulation, ModulatorSpec};

/// The field for a `signal` with full scale at 1. Neither modulator chirps.
pub fn field(spec: ModulatorSpec, signal: f64) -> Complex64 {
    let level = spec.bias + spec.drive / 2.0 * signal;
    match spec.kind {
        Modulation::MachZehnder => (FRAC_PI_2 * level).sin().into(),
        Modulation::Direct => level.max(0.0).sqrt().into(),
        Modulation::None => unreachable!("an electrical channel has no modulator"),
    }
}
