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
        self.sum.frac().min(7)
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

    pub fn mean(&self) -> Format {
        self.sum.full()
    }

    /// The mean magnitude that a raw `level` stands for, with the bias of two truncations undone.
    pub fn magnitude_of(&self, level: i64) -> f64 {
        let symbols = self.span().symbols;
        let filled = symbols as f64 / symbols.next_power_of_two() as f64;
        let half_unit = |frac: i32| f64::from(-frac - 1).exp2();
        (Self::LEVEL.real(level) + half_unit(Self::LEVEL.frac())) / filled
            + half_unit(self.coarse_frac())
    }

    /// Clocks to the sliced bits: a word's sum, the moving sum, the baseline, the comparison.
    pub fn slice_latency(&self) -> u32 {
        self.pipeline.tree_stages(self.lanes) + 3
    }

    /// Clocks to the mean, the level and the phase.
    pub fn latency(&self) -> u32 {
        self.slice_latency() + tree_stages(self.lanes) + 1 + ceil_log2(self.phases).max(1)
    }
}
