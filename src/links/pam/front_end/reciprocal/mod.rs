//! The reciprocal: the gain that brings a measured level to its target, to 0.5%.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::Normalizer;
use crate::numeric::Format;

/// A level is shifted up until it is at least one half, and the bits below its top one look up
/// the gain in a table. A level that needs more than [`Self::MOST_SHIFT`] gets the largest gain.
#[derive(Clone, Copy, Debug)]
pub struct Reciprocal {
    /// The level, times the gain.
    pub target: f64,
}

impl Reciprocal {
    /// A mean magnitude, with full scale at 1.
    pub const LEVEL: Format = Format::unsigned(14, 14);
    pub const GAIN: Format = Format::unsigned(13, Normalizer::GAIN.frac());
    pub const MOST_SHIFT: u32 = 6;
    /// The bits of the table's key, and the fraction bits of its entries.
    pub const KEY_BITS: u32 = 7;
    pub const ENTRY_FRAC: i32 = 10;
    /// Clocks for the shift, the table, and the shift back.
    pub const LATENCY: u32 = 3;

    /// The raw gain for the levels of one half or more that have this `key`.
    pub fn entry(&self, key: i64) -> i64 {
        let level = 0.5 + libm::scalbn(key as f64 + 0.5, -1 - Self::KEY_BITS as i32);
        libm::scalbn(self.target / level, Self::ENTRY_FRAC).round() as i64
    }
}
