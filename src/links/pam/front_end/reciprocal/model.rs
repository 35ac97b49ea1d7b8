//! The golden model of the reciprocal.

use super::Reciprocal;
use crate::numeric::{Overflow, Rounding};

/// The raw gain for a raw `level`.
pub fn gain(block: &Reciprocal, level: i64) -> i64 {
    let bits = Reciprocal::LEVEL.width();
    let shift = level.leading_zeros() - (i64::BITS - bits);
    if shift > Reciprocal::MOST_SHIFT {
        return Reciprocal::GAIN.max() as i64;
    }
    let key = (level << shift >> (bits - 1 - Reciprocal::KEY_BITS)) - (1 << Reciprocal::KEY_BITS);
    let exact = block.entry(key) << shift;
    Reciprocal::GAIN.narrow(exact, Reciprocal::ENTRY_FRAC, Rounding::Floor, Overflow::Saturate)
}
