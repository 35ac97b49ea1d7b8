//! The parallel FIR filter: a multiplier for each tap and an adder tree in each lane.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::PipelineDepth;
use crate::numeric::Format;

/// Lane `k` gives `offset + sum of tap[i] * window[k * stride + taps - 1 - i]`, and adds its own
/// further terms, each times a weight. It cannot overflow.
#[derive(Clone, Copy, Debug)]
pub struct Pfir {
    pub lanes: usize,
    pub taps: usize,
    /// The samples from one lane's run to the next's.
    pub stride: usize,
    /// Extra inputs per lane, such as Volterra terms. Their weights follow the taps.
    pub terms: usize,
    pub sample: Format,
    pub tap: Format,
    /// Added to every lane. Each product is floored to this format's scale.
    pub offset: Format,
    pub pipeline: PipelineDepth,
}

impl Pfir {
    /// Multipliers in a lane.
    pub fn weights(&self) -> usize {
        self.taps + self.terms
    }

    /// The low bits that each product loses.
    pub fn dropped_bits(&self) -> i32 {
        self.sample.frac() + self.tap.frac() - self.offset.frac()
    }

    /// Holds the largest sum that any input can give.
    pub fn output(&self) -> Format {
        let peak = (self.sample.min() * self.tap.min()) >> self.dropped_bits();
        let sum = Format::range(-peak, peak, 0).sum_of(self.weights());
        Format::range(
            sum.min() + self.offset.min(),
            sum.max() + self.offset.max(),
            self.offset.frac(),
        )
    }

    /// Clocks for the products, then for the adder tree.
    pub fn latency(&self) -> u32 {
        self.pipeline.product_clocks() + self.pipeline.tree_stages(self.weights())
    }
}
