//! The parallel FIR filter: a multiplier for each tap and an adder tree in each lane.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::hdl::tree_stages;
use crate::numeric::Format;

/// Lane `k` gives `offset + sum of tap[i] * window[k + taps - 1 - i]`. It cannot overflow.
#[derive(Clone, Copy, Debug)]
pub struct Pfir {
    pub lanes: usize,
    pub taps: usize,
    pub sample: Format,
    pub tap: Format,
    /// Added to every lane. Each product is floored to this format's scale.
    pub offset: Format,
}

impl Pfir {
    /// The low bits that each product loses.
    pub fn dropped_bits(&self) -> i32 {
        self.sample.frac() + self.tap.frac() - self.offset.frac()
    }

    /// Holds the largest sum that any input can give.
    pub fn output(&self) -> Format {
        let peak = (self.sample.min() * self.tap.min()) >> self.dropped_bits();
        let sum = Format::range(-peak, peak, 0).sum_of(self.taps);
        Format::range(
            sum.min() + self.offset.min(),
            sum.max() + self.offset.max(),
            self.offset.frac(),
        )
    }

    /// One clock for the products, then the tree.
    pub fn latency(&self) -> u32 {
        1 + tree_stages(self.taps)
    }
}
