//! The down-sampler: adds up each symbol's samples, at the phase chosen on the header.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::{Format, ceil_log2};

/// Sums every `summed` consecutive samples, and keeps one sum in every `phases` as the symbol. The
/// sum at phase `p` of a lane ends with that lane's sample `p`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Downsampler {
    pub lanes: usize,
    /// Samples in a symbol.
    pub phases: usize,
    /// The samples in a sum: `phases`, or 1 if a matched filter has already combined them.
    pub summed: usize,
    /// Give T/2-spaced outputs; `phases` must be even. Each is twice the sum over half a symbol, or
    /// a single sample after a matched filter.
    pub halves: bool,
    /// Bits of a sample.
    pub bits: u32,
}

impl Downsampler {
    /// Clocks from the samples to the sums and the symbols.
    pub const LATENCY: u32 = 1;

    /// An input, with full scale at 1.
    pub fn sample(&self) -> Format {
        Format::signed(self.bits, self.bits as i32 - 1)
    }

    /// An exact sum, with its binary point moved to keep it within -1..1.
    pub fn sum(&self) -> Format {
        let frac = self.sample().frac() + ceil_log2(self.summed) as i32;
        self.sample().sum_of(self.summed).with_frac(frac)
    }

    pub fn phase(&self) -> Format {
        Format::index(self.phases)
    }
}
