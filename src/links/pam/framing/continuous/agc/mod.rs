//! Automatic gain control (AGC) and DC removal, for a signal that has no header to measure.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::{Pam, PipelineDepth};
use crate::hdl::tree_stages;
use crate::links::pam::front_end::Normalizer;
use crate::numeric::Format;

/// Gives `(symbol - offset) * gain` as the normaliser does, while two loops drive the outputs' mean
/// to zero and their mean magnitude to that of the levels.
///
/// The loops are quick until decisions take over, and then so slow that neither their noise nor an
/// unbalanced stretch of data moves the eye faster than the equaliser follows.
#[derive(Clone, Copy, Debug)]
pub struct Agc {
    /// Symbols in a word, and values in a symbol. The last value of a symbol is on time.
    pub lanes: usize,
    pub group: usize,
    pub input: Format,
    pub output: Format,
    pub pam: Pam,
    pub pipeline: PipelineDepth,
}

impl Agc {
    /// The loops' time constants, as powers of two of watched symbols: quick, then slow.
    pub const SHIFTS: [i32; 2] = [8, 13];
    /// The fraction bits that are kept of a magnitude.
    pub const COARSE_FRAC: i32 = 5;
    /// The gain's accumulator, from 0 to 64.
    pub const GAIN: Format = {
        let frac = Normalizer::GAIN.frac() + Self::COARSE_FRAC + Self::SHIFTS[1];
        Format::unsigned(frac as u32 + 6, frac)
    };
    /// The gain changes in proportion to itself plus this many of its steps, so it can grow from 0.
    pub const GAIN_BIAS: i64 = 4;
    /// The gain after a reset, which suits a signal at half of full scale.
    pub const START_GAIN: i64 = 2;

    /// How many lanes, from lane 0, are measured. More would only make the loops oscillate.
    pub fn watched(&self) -> usize {
        1 << self.lanes.min(8).ilog2()
    }

    /// The offset as it is subtracted: finer than the input, if that has few bits.
    pub fn offset(&self) -> Format {
        let frac = self.input.frac().max(11);
        Format::signed(frac as u32 + 1, frac)
    }

    /// The offset's accumulator.
    pub fn fine_offset(&self) -> Format {
        let (offset, shift) = (self.offset(), Self::SHIFTS[1]);
        Format::signed(offset.width() + shift as u32, offset.frac() + shift)
    }

    /// The sum of the watched magnitudes at the right gain. Truncation takes half a step from each.
    pub fn target(&self) -> i64 {
        let each = libm::scalbn(self.pam.mean_magnitude(), Self::COARSE_FRAC) - 0.5;
        (each * self.watched() as f64).round() as i64
    }

    /// The words in which the quick loops settle.
    pub fn settling_words(&self) -> usize {
        (4 << Self::SHIFTS[0]) / self.watched()
    }

    /// Clocks from the symbols to the outputs.
    pub fn latency(&self) -> u32 {
        Normalizer::latency(self.pipeline)
    }

    /// Word `n` has the offset from word `n - lag`: the subtraction, the sum, the accumulator.
    pub fn offset_lag(&self) -> u32 {
        1 + tree_stages(self.watched()) + 1
    }

    /// The same for the gain: the outputs, their magnitudes, the sum, the product with the gain,
    /// and the accumulator. The gain is needed a clock after the symbols.
    pub fn gain_lag(&self) -> u32 {
        self.latency() + 1 + tree_stages(self.watched()) + 2 - 1
    }
}
