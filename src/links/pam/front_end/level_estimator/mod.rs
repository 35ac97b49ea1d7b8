//! The level estimator: the DC offset, mean magnitude and best phase of the latest symbols.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::PipelineDepth;
use crate::hdl::tree_stages;
use crate::numeric::{Format, ceil_log2};

/// Measures the down-sampler's sums, and slices them into bits for the synchroniser.
#[derive(Clone, Copy, Debug)]
pub struct LevelEstimator {
    pub lanes: usize,
    pub phases: usize,
    pub sum: Format,
    /// The mean's format, and the raw amount that makes up for the bits that the sums have lost.
    pub mean: Format,
    pub shortfall: i64,
    /// It saves logic at the price of a few percent of the level, which adaptive taps absorb: see
    /// [`Self::stride`] and [`Self::baseline_lag`].
    pub is_lean: bool,
    pub pipeline: PipelineDepth,
    /// Choose between two phases by power, not mean magnitude, since a Gardner loop settles there.
    /// With ISI nearly as strong as the cursor, the magnitude can peak half a symbol away, at the
    /// loop's unstable point, from which it would slip to either side.
    pub by_power: bool,
    /// The header is so short that it tolerates at most two bit errors. Sampling a quarter of a
    /// symbol off the peak would cause more, so with four phases all are searched.
    pub has_short_header: bool,
}

/// An averaging window of whole words.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub words: usize,
    pub symbols: usize,
}

impl Span {
    /// `1 / symbols` to nine bits, as a raw integer and its fraction bits.
    pub fn reciprocal(self) -> (i64, i32) {
        let frac = 8 + ceil_log2(self.symbols) as i32;
        (Format::unsigned(10, frac).quantize(1.0 / self.symbols as f64), frac)
    }
}

impl LevelEstimator {
    /// The sum of the magnitudes, divided by their count rounded up to a power of two.
    pub const LEVEL: Format = Format::unsigned(8, 8);

    /// The most lanes of a lean estimator. More would put its baseline far behind a step of DC.
    pub const MOST_LEAN_LANES: usize = 8;

    /// The window for the mean and the level: as long as the default header.
    pub fn span(&self) -> Span {
        self.span_of(128)
    }

    /// The window for the slicing baseline: short, to follow a DC step within a header.
    pub fn baseline_span(&self) -> Span {
        self.span_of(32)
    }

    fn span_of(&self, symbols: usize) -> Span {
        let words = symbols.div_ceil(self.lanes);
        Span { words, symbols: words * self.lanes }
    }

    /// The fraction bits kept for slicing and for the level; averaging restores resolution.
    pub fn coarse_frac(&self) -> i32 {
        self.sum.frac().min(if self.is_lean { 6 } else { 7 })
    }

    /// The phases that the synchroniser searches. One is always near the middle of the eye.
    pub fn probes(&self) -> Vec<usize> {
        let count = match self.phases {
            4 if self.has_short_header => 4,
            even if even.is_multiple_of(2) => 2,
            odd => odd.min(3),
        };
        (0..count).map(|probe| probe * self.phases / count).collect()
    }

    /// The magnitudes of every so many lanes count. Where some phases are summed for their
    /// magnitudes alone, a lean estimator takes every second one. Those symbols of the header are a
    /// Golay sequence too, so ISI averages out of them as it does of all; of neighbours it would not.
    pub fn stride(&self) -> usize {
        let is_thinned = self.is_lean && self.probes().len() < self.phases;
        if is_thinned && self.lanes.is_multiple_of(2) { 2 } else { 1 }
    }

    /// The magnitudes in the level's window, at each phase.
    pub fn magnitudes(&self) -> usize {
        self.span().symbols / self.stride()
    }

    /// Clocks to the baseline: a word's sum, the moving sum, and its division unless that is a shift.
    pub fn baseline_latency(&self) -> u32 {
        let divides = !self.baseline_span().symbols.is_power_of_two();
        self.total_latency() + 1 + u32::from(divides)
    }

    pub fn total_latency(&self) -> u32 {
        self.pipeline.tree_stages(self.lanes)
    }

    /// Word `n` is sliced about the baseline of word `n - lag`. A lean estimator takes an earlier
    /// one, so that its sums need hardly wait.
    pub fn baseline_lag(&self) -> u32 {
        if self.is_lean { 2 } else { 0 }
    }

    /// The factor by which it reads a header higher than an estimator that is not lean, so that
    /// taps can mean the same behind both. A baseline that holds the symbols being measured leans
    /// towards them, and an earlier one does not. With 1 to 8 lanes and an echo of up to 0.4 the
    /// ratio lies between 1.033 and 1.057.
    pub fn excess(&self) -> f64 {
        if self.is_lean { 1.045 } else { 1.0 }
    }

    /// The mean magnitude that a raw `level` stands for, with the bias of two truncations undone.
    pub fn magnitude_of(&self, level: i64) -> f64 {
        let symbols = self.magnitudes();
        let filled = symbols as f64 / symbols.next_power_of_two() as f64;
        let half_unit = |frac: i32| f64::from(-frac - 1).exp2();
        (Self::LEVEL.real(level) + half_unit(Self::LEVEL.frac())) / filled
            + half_unit(self.coarse_frac())
    }

    /// Clocks to the sliced bits: any wait for the baseline, and the comparison.
    pub fn slice_latency(&self) -> u32 {
        self.baseline_latency() - self.baseline_lag() + 1
    }

    /// Clocks to the mean, the level and the phase.
    pub fn latency(&self) -> u32 {
        let totals = self.slice_latency() + tree_stages(self.lanes / self.stride()) + 1;
        totals + ceil_log2(self.phases).max(1)
    }
}
