//! The down-sampler: adds up each symbol's samples at the phase in use, less the DC offset.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::{Format, ceil_log2};

/// A *symbol* is the sum of `summed` consecutive samples, less the offset; at phase `p` it ends
/// with its lane's sample `p`. The offset is one more operand of that sum, and takes no clock.
///
/// For the blocks that choose the phase and the offset, it also gives the *sums* at every phase.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Downsampler {
    pub lanes: usize,
    /// Samples in a symbol.
    pub phases: usize,
    /// The samples in a sum: `phases`, or 1 if a matched filter has already combined them.
    pub summed: usize,
    /// Give T/2-spaced symbols; `phases` must be even. Each is twice the sum over half a symbol, or
    /// a single sample after a matched filter.
    pub halves: bool,
    /// Bits of a sample, and those of them, from the top, that go into the sums at every phase.
    pub bits: u32,
    pub measured_bits: u32,
    /// The fraction bits of a symbol and of the offset.
    pub frac: i32,
}

impl Downsampler {
    /// Clocks from the samples to the sums and the symbols.
    pub const LATENCY: u32 = 1;

    /// One that drops no bit.
    pub fn new(lanes: usize, [phases, summed]: [usize; 2], halves: bool, bits: u32) -> Self {
        let block = Self { lanes, phases, summed, halves, bits, measured_bits: bits, frac: 0 };
        Self { frac: block.exact_frac(), ..block }
    }

    /// An input, with full scale at 1.
    pub fn sample(&self) -> Format {
        Format::signed(self.bits, self.bits as i32 - 1)
    }

    /// The power of two by which a sum is divided, to keep it within -1..1.
    pub fn sum_shift(&self) -> i32 {
        ceil_log2(self.summed) as i32
    }

    /// The fraction bits of a sum of whole samples.
    pub fn exact_frac(&self) -> i32 {
        self.sample().frac() + self.sum_shift()
    }

    /// One of the sums at every phase.
    pub fn sum(&self) -> Format {
        let measured = Format::signed(self.measured_bits, self.measured_bits as i32 - 1);
        measured.sum_of(self.summed).with_frac(measured.frac() + self.sum_shift())
    }

    /// How much such a sum is too low on average, for the bits that its samples have lost.
    pub fn sum_shortfall(&self) -> f64 {
        (self.sum().real(1) - libm::scalbn(1.0, -self.exact_frac())) * self.summed as f64 / 2.0
    }

    pub fn offset(&self) -> Format {
        Format::signed(self.frac as u32 + 1, self.frac)
    }

    pub fn symbol(&self) -> Format {
        Format::signed(self.frac as u32 + 2, self.frac)
    }

    /// The symbols in a word, each half counted.
    pub fn values(&self) -> usize {
        self.lanes << u32::from(self.halves)
    }

    pub fn phase(&self) -> Format {
        Format::index(self.phases)
    }
}
