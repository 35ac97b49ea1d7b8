//! The burst meter: the mean and the mean magnitude of the latest symbols, at full resolution.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::hdl::long_sum_stages;
use crate::numeric::Format;

/// Its window has a finite length, so that a strong burst leaves nothing in the reading of a weak
/// one. It slices each word about the mean of the window that ends with that word.
#[derive(Clone, Copy, Debug)]
pub struct BurstMeter {
    pub lanes: usize,
    pub value: Format,
    /// It has at least the fraction bits of a value, or as many as the down-sampler keeps of one.
    pub mean: Format,
}

impl BurstMeter {
    /// The least symbols in the window.
    const SYMBOLS: usize = 128;

    /// How many lanes, from lane 0, are measured: an even number, so that the preamble is balanced.
    pub fn watched(&self) -> usize {
        1 << self.lanes.ilog2()
    }

    pub fn window_words(&self) -> usize {
        Self::SYMBOLS.div_ceil(self.watched())
    }

    /// The division by the window's symbols, as a shift.
    pub fn shift(&self) -> i32 {
        (self.watched() * self.window_words()).ilog2() as i32
    }

    /// Clocks to the mean: a word's sum, and the moving sum.
    pub fn mean_latency(&self) -> u32 {
        long_sum_stages(self.watched()) + 1
    }

    pub fn slice_latency(&self) -> u32 {
        self.mean_latency() + 1
    }

    /// Clocks to the level: the magnitudes, their moving sum, and its saturation.
    pub fn latency(&self) -> u32 {
        self.slice_latency() + 1 + self.mean_latency() + 1
    }
}
