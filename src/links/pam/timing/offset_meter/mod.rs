//! The offset meter: the mean drift of the sampling position, in parts per million.

pub mod model;
pub mod rtl;

use crate::numeric::{Format, ceil_log2};

/// A *drift* is the position's movement in one word.
#[derive(Clone, Copy, Debug)]
pub struct OffsetMeter {
    pub lanes: usize,
    /// The position's units in a symbol.
    pub units: usize,
    /// The registers behind the product that scales the mean; 0 for shifts and adds.
    pub product_clocks: u32,
}

impl OffsetMeter {
    /// The clock offset in parts per million.
    pub const PPM: Format = Format::signed(16, 4);
    /// The drift saturates at this offset, or at up to twice as much.
    const RANGE_PPM: f64 = 500.0;
    /// It averages this many top bits of the drift, over this many symbols.
    const BITS: u32 = 14;
    const SYMBOLS: usize = 1 << 14;

    fn word_units(&self) -> f64 {
        (self.lanes * self.units) as f64
    }

    /// The top bits of the drift.
    pub fn coarse_drift(&self) -> Format {
        let most_log2 = libm::log2(Self::RANGE_PPM * 1e-6 * self.word_units()).ceil() as i32;
        Format::signed(Self::BITS, Self::BITS as i32 - 1 - most_log2)
    }

    /// The same range, with at least `frac` fraction bits.
    pub fn drift(&self, frac: i32) -> Format {
        let coarse = self.coarse_drift();
        let more = (frac - coarse.frac()).max(0);
        Format::signed(coarse.width() + more as u32, coarse.frac() + more)
    }

    /// The mean is an exponential average, with a weight of `2^-smoothing_shift` a word.
    pub fn smoothing_shift(&self) -> i32 {
        ceil_log2(Self::SYMBOLS / self.lanes) as i32
    }

    /// The ppm in a drift of 1, to ten bits: a raw integer and its fraction bits.
    pub fn ppm_per_drift(&self) -> (i64, i32) {
        let exact = 1e6 / self.word_units();
        let frac = 9 - libm::log2(exact).floor() as i32;
        (libm::scalbn(exact, frac).round() as i64, frac)
    }

    /// Clocks from a drift to the offset: the mean, any product, and the saturation.
    pub fn latency(&self) -> u32 {
        2 + self.product_clocks
    }
}
