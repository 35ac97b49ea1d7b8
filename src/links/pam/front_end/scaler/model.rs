//! The golden model of the scaler.

use super::Scaler;
use crate::links::pam::front_end::Normalizer;
use crate::numeric::{Overflow, Rounding};

/// Writes each of `symbols` times the `gain` to `outputs`.
pub fn scale(block: &Scaler, symbols: &[i64], gain: i64, outputs: &mut [i64]) {
    let frac = block.input.frac() + Normalizer::GAIN.frac();
    for (output, symbol) in outputs.iter_mut().zip(symbols) {
        *output = block.output.narrow(symbol * gain, frac, Rounding::Floor, Overflow::Saturate);
    }
}
