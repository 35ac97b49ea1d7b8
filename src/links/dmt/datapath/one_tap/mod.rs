//! The one-tap equaliser and the QAM de-mapper behind it. Each has a table with an entry for each
//! slot: the design's own, or one that software has loaded.

pub mod model;
pub mod rtl;

use crate::numeric::Format;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OneTap {
    /// Complex values in a word.
    pub lanes: usize,
    pub word: Format,
    /// The bits of the largest constellation on one axis.
    pub axis_bits: u32,
}

/// One slot's equaliser coefficient and decision thresholds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The raw real and imaginary part.
    pub coefficient: [i64; 2],
    /// The decision thresholds on the magnitude, rising: those of I, then those of Q.
    pub thresholds: Vec<i64>,
}

impl OneTap {
    /// The latencies in clocks of the equaliser and of the de-mapper.
    pub const EQUALIZER_LATENCY: u32 = 3;
    pub const DEMAPPER_LATENCY: u32 = 3;
    /// The clocks by which each fetches its entries ahead of the values, and so the age of those.
    pub const EQUALIZER_LEAD: u32 = 2;
    pub const DEMAPPER_LEAD: u32 = 1;

    /// Gains up to 256, for a subcarrier that the channel has weakened by some 35 dB.
    pub fn coefficient(&self) -> Format {
        Format::signed(self.word.width() + 2, self.word.width() as i32 - 7)
    }

    /// The largest value turns a threshold off, since no magnitude exceeds it.
    pub fn threshold(&self) -> Format {
        Format::unsigned(self.word.width() - 1, self.word.frac())
    }

    /// The number of thresholds on one axis.
    pub fn thresholds(&self) -> usize {
        (1 << (self.axis_bits - 1)) - 1
    }

    /// The bit label of one axis: the sign lowest, 1 for negative, then the magnitude's Gray code.
    pub fn label(&self) -> Format {
        Format::unsigned(self.axis_bits, 0)
    }
}
