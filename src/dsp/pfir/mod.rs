//! The parallel FIR filter, in direct form or as a fast FIR algorithm.
//!
//! The direct form has a multiplier for each tap in each lane. In the fast form two neighbouring
//! lanes share three filters of half the length (Winograd's F(2, 2)). With the even taps `h0` and
//! the odd ones `h1`, and the samples `x0` at the even lanes and `x-`, `x+` a lane to either side:
//!
//! ```text
//! even lanes = (h0 + h1) * x0  +  h1 * (x- - x0)
//! odd lanes  = (h0 + h1) * x0  +  h0 * (x+ - x0)
//! ```
//!
//! That takes 3/4 of the multipliers, and each of the three can be split again. No product is kept
//! for a later word, so the taps may change on any word. Both forms give the same bits.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::PipelineDepth;
use crate::numeric::{Format, ceil_log2};

/// Lane `k` gives `offset + sum of tap[i] * window[k * stride + taps - 1 - i]`. The sum is exact,
/// and is then floored and wrapped to the output's format.
#[derive(Clone, Copy, Debug)]
pub struct Pfir {
    pub lanes: usize,
    pub taps: usize,
    /// The samples from one lane's run to the next's.
    pub stride: usize,
    pub sample: Format,
    pub tap: Format,
    /// Added to every lane.
    pub offset: Format,
    pub output: Format,
    pub pipeline: PipelineDepth,
    /// How many times the filter is split in three; 0 for the direct form.
    pub nesting: u32,
}

impl Pfir {
    /// Each split widens both operands by a bit. After three they fill a DSP48E1.
    const DEEPEST_NESTING: u32 = 3;

    /// The samples that all the lanes' taps hold.
    pub fn window(&self) -> usize {
        (self.lanes - 1) * self.stride + self.taps
    }

    /// The sum before it is floored.
    pub fn exact(&self) -> Format {
        let frac = (self.sample.frac() + self.tap.frac()).max(self.offset.frac());
        let frac = frac.max(self.output.frac());
        Format::signed(self.output.width() + (frac - self.output.frac()) as u32, frac)
    }

    /// Each of the three filters that one split gives.
    pub fn branch(&self) -> Self {
        let (sample, pair) = (self.sample, 2 * self.stride);
        let reach = sample.max() - sample.min();
        Self {
            lanes: self.lanes.div_ceil(2),
            taps: self.taps / pair * self.stride + (self.taps % pair).min(self.stride),
            sample: Format::range(-reach, reach, sample.frac()),
            tap: self.tap.sum_of(2),
            output: self.exact(),
            nesting: self.nesting.saturating_sub(1),
            ..*self
        }
    }

    pub fn multipliers(&self) -> usize {
        if self.nesting == 0 { self.lanes * self.taps } else { 3 * self.branch().multipliers() }
    }

    /// The nesting with the fewest multipliers. Past the first split a branch keeps two symbols'
    /// taps, since below that the adders grow faster than the multipliers fall.
    pub fn best_nesting(&self) -> u32 {
        let pays = |&nesting: &u32| nesting <= 1 || self.taps >= (2 * self.stride) << nesting;
        let multipliers = |&nesting: &u32| Self { nesting, ..*self }.multipliers();
        (0..=Self::DEEPEST_NESTING).filter(pays).min_by_key(multipliers).unwrap_or(0)
    }

    /// The clocks for the splits' subtractions. Only a deep pipeline gives each its own.
    pub fn split_clocks(&self) -> u32 {
        if self.pipeline == PipelineDepth::Deep { self.nesting } else { self.nesting.min(1) }
    }

    /// The age of the offset. It joins a product in the multiplier's own adder.
    pub fn offset_age(&self) -> u32 {
        self.split_clocks() + 1
    }

    /// The levels of adders behind the products: a lane's tree, and one for each split.
    fn levels(&self) -> u32 {
        if self.nesting == 0 { ceil_log2(self.taps).max(1) } else { self.branch().levels() + 1 }
    }

    /// Whether a register follows the adders of this `level`, counted from 1.
    ///
    /// At the normal depth the first level lies in the cascade between two DSP48E1, and takes a
    /// clock of its own. A last level that is left over shares its clock with the next block.
    fn ends_clock(&self, level: u32, is_last: bool) -> bool {
        match self.pipeline {
            PipelineDepth::Shallow => is_last || level.is_multiple_of(4),
            PipelineDepth::Normal => level % 2 == 1,
            PipelineDepth::Deep => true,
        }
    }

    /// Clocks for the splits, the products and the adders.
    pub fn latency(&self) -> u32 {
        self.latency_as(true)
    }

    /// The same for a branch, unless it `is_whole`.
    fn latency_as(&self, is_whole: bool) -> u32 {
        let levels = self.levels();
        let ends = (1..=levels).filter(|&at| self.ends_clock(at, is_whole && at == levels));
        self.split_clocks() + self.pipeline.product_clocks() + ends.count() as u32
    }
}
