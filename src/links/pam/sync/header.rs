//! The frame header.

/// A two-level header that ends in a Golay sequence of the Rudin-Shapiro kind.
///
/// Its spectrum is nearly flat, so no tone resembles it, and `2^n` symbols of it correlate in `n`
/// butterflies, where an arbitrary sequence needs `2^n` adders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Symbols in all.
    pub length: usize,
    /// Those at its start that alternate, however many the rest are.
    pub preamble: usize,
}

impl Header {
    /// One without a preamble.
    pub const fn new(length: usize) -> Self {
        Self { length, preamble: 0 }
    }

    /// The symbols at its end that the synchroniser looks for: the largest power of two that fits.
    pub fn correlated(self) -> usize {
        1 << (self.length - self.preamble).ilog2()
    }

    /// Whether symbol `index` is the highest level; else it is the lowest.
    pub fn is_high(self, index: usize) -> bool {
        let from_end = self.length - 1 - index;
        let adjacent_ones =
            if from_end < self.correlated() { from_end & (from_end >> 1) } else { 0 };
        (adjacent_ones.count_ones() as usize + from_end).is_multiple_of(2)
    }
}
