//! The AGC of a narrow receiver: two feedback loops, which need no division.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::Agc;
use crate::hdl::tree_stages;
use crate::links::pam::front_end::{Downsampler, Normalizer};
use crate::numeric::Format;

/// One loop moves the offset by the symbols' sum, and the other the gain by what their magnitudes,
/// times it, fall short of those of the levels.
#[derive(Clone, Copy, Debug)]
pub struct FeedbackAgc(pub Agc);

impl FeedbackAgc {
    /// The loops' time constants, as powers of two of watched symbols: quick, then slow.
    pub const SHIFTS: [i32; 2] = [8, 13];
    /// The fraction bits that are kept of the level.
    pub const COARSE_FRAC: i32 = 5;
    /// The gain's accumulator, from 0 to 64.
    pub const GAIN: Format = {
        let frac = Normalizer::GAIN.frac() + Self::COARSE_FRAC + Self::SHIFTS[1];
        Format::unsigned(frac as u32 + 6, frac)
    };
    /// The gain changes in proportion to itself plus this many of its steps, so it can grow from 0.
    pub const GAIN_BIAS: i64 = 4;

    /// How many lanes, from lane 0, are measured. More would only make the loops oscillate.
    pub fn watched(&self) -> usize {
        1 << self.0.lanes.min(8).ilog2()
    }

    /// The offset's accumulator.
    pub fn fine_offset(&self) -> Format {
        let (offset, shift) = (self.0.offset, Self::SHIFTS[1]);
        Format::signed(offset.width() + shift as u32, offset.frac() + shift)
    }

    /// The sum of the watched magnitudes, times the gain. It stops at a mean of 4, so that a gain
    /// that is far too high falls without overshoot.
    pub fn level(&self) -> Format {
        Format::unsigned(2 + self.watched().ilog2() + Self::COARSE_FRAC as u32, Self::COARSE_FRAC)
    }

    /// That at the right gain. Truncation takes half a step from it.
    pub fn target(&self) -> i64 {
        let exact = self.0.pam.mean_magnitude() * self.watched() as f64;
        (libm::scalbn(exact, Self::COARSE_FRAC) - 0.5).round() as i64
    }

    /// The words in which the quick loops settle.
    pub fn settling_words(&self) -> usize {
        (4 << Self::SHIFTS[0]) / self.watched()
    }

    /// Clocks from the symbols to the offset: their sum, and the accumulator.
    pub fn offset_latency(&self) -> u32 {
        tree_stages(self.watched()) + 1
    }

    /// Word `n` has the offset from word `n - lag`.
    pub fn offset_lag(&self) -> u32 {
        Downsampler::LATENCY + self.offset_latency()
    }

    /// The same for the gain: the magnitudes, their sum, the level, its shortfall, the product of
    /// that with the gain, and the accumulator.
    pub fn gain_lag(&self) -> u32 {
        1 + tree_stages(self.watched()) + 4
    }
}
