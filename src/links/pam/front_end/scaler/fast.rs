//! The fast model of the scaler, in arithmetic that auto-vectorises.

use super::Scaler;
use crate::links::pam::front_end::Normalizer;

/// Writes each of `symbols` times the `gain` to `outputs`.
#[inline(always)]
pub fn scale(block: &Scaler, symbols: &[i32], gain: i32, outputs: &mut [i32]) {
    let dropped = block.input.frac() + Normalizer::GAIN.frac() - block.output.frac();
    let (down, up) = (dropped.max(0), (-dropped).max(0));
    let (least, most) = (block.output.min() as i64, block.output.max() as i64);
    for (output, &symbol) in outputs.iter_mut().zip(symbols) {
        let exact = i64::from(symbol) * i64::from(gain);
        *output = (exact >> down << up).max(least).min(most) as i32;
    }
}
