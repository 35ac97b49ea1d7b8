//! The AGC of a wide receiver, which measures the signal and divides by it, with no loop to settle.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::{Agc, START_GAIN};
use crate::hdl::long_sum_stages;
use crate::links::pam::front_end::{Downsampler, Reciprocal};
use crate::numeric::Format;

/// Two exponential averages: of the symbols with their offset put back, and of their magnitudes.
#[derive(Clone, Copy, Debug)]
pub struct OpenLoopAgc(pub Agc);

impl OpenLoopAgc {
    /// The averages' time constants, as powers of two of watched symbols: quick, then slow.
    const SYMBOLS_LOG2: [i32; 2] = [9, 13];
    /// The fraction bits that an average has beyond those of a symbol.
    const GUARD_BITS: i32 = 8;

    /// How many lanes, from lane 0, are measured.
    pub fn watched(&self) -> usize {
        1 << self.0.lanes.min(256).ilog2()
    }

    /// A word's weight in the averages, as a shift: quick, then slow.
    pub fn shifts(&self) -> [i32; 2] {
        Self::SYMBOLS_LOG2.map(|symbols| symbols - self.watched().ilog2() as i32)
    }

    pub fn mean(&self) -> Format {
        let offset = self.0.offset;
        Format::signed(offset.width() + Self::GUARD_BITS as u32, offset.frac() + Self::GUARD_BITS)
    }

    /// The mean magnitude, up to full scale.
    pub fn level(&self) -> Format {
        Format::unsigned(self.mean().frac() as u32, self.mean().frac())
    }

    /// The raw level after a reset.
    pub fn start_level(&self) -> i64 {
        self.level().quantize(self.0.pam.mean_magnitude() / START_GAIN as f64)
    }

    pub fn reciprocal(&self) -> Reciprocal {
        Reciprocal { target: self.0.pam.mean_magnitude() }
    }

    pub fn settling_words(&self) -> usize {
        4 << self.shifts()[0]
    }

    /// Clocks from the symbols to the offset: their sum, the word's mean, and the average.
    pub fn offset_latency(&self) -> u32 {
        long_sum_stages(self.watched()) + 2
    }

    pub fn offset_lag(&self) -> u32 {
        Downsampler::LATENCY + self.offset_latency()
    }

    /// Word `n` has the gain from word `n - lag`: a clock more for the magnitudes, and the division.
    pub fn gain_lag(&self) -> u32 {
        1 + self.offset_latency() + Reciprocal::LATENCY
    }
}
