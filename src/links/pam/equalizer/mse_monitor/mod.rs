//! The MSE monitor: the equaliser's mean squared error, and the convergence flags derived from it.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::{Pam, PipelineDepth};
use crate::numeric::Format;

/// Two exponential averages of a few lanes' squared error: quick for the flags, slow to report.
#[derive(Clone, Copy, Debug)]
pub struct MseMonitor {
    /// The lanes watched: a power of two, at most 16.
    pub lanes: usize,
    pub pam: Pam,
    pub error: Format,
    /// Its thresholds are run-time registers.
    pub has_registers: bool,
    pub pipeline: PipelineDepth,
}

impl MseMonitor {
    /// One squared error, and the reported power.
    pub const POWER: Format = Format::unsigned(20, 16);
    /// An error's magnitude keeps these fraction bits, and of them the lowest six or the highest
    /// six, as a mantissa that a LUT
    /// can square. The mantissa stands for the middle of its step: `k` gives `k * (k + 1)`.
    pub const MAGNITUDE: Format = Format::unsigned(10, 8);
    pub const MANTISSA_BITS: u32 = 6;
    /// The quick average has a time constant of `2^5` errors.
    pub const QUICK_LOG2: u32 = 5;
    /// The slow average has a time constant of `2^10` errors.
    pub const SLOW_LOG2: u32 = 10;

    /// A quarter of `equalizer_lanes`, which is enough for both averages.
    #[inline(always)]
    pub fn watched(equalizer_lanes: usize) -> usize {
        1 << (equalizer_lanes / 4).clamp(1, 16).ilog2()
    }

    pub fn of(equalizer_lanes: usize, pam: Pam, error: Format) -> Self {
        Self {
            lanes: Self::watched(equalizer_lanes),
            pam,
            error,
            has_registers: false,
            pipeline: PipelineDepth::Normal,
        }
    }

    /// The format of an average with a time constant of `2^log2` errors.
    pub const fn average(log2: u32) -> Format {
        Format::unsigned(20 + log2, Self::POWER.frac() + log2 as i32)
    }

    /// The power that the quick average starts each frame from: that of an output of zero.
    pub fn preset(&self) -> i64 {
        Self::quick(self.pam.power())
    }

    /// The MSE threshold for convergence. No filter reaches it unless the input is the training.
    pub fn converged_below(&self) -> i64 {
        Self::quick(self.pam.power() / 2.0)
    }

    /// The MSE threshold for decision-directed mode: an RMS error of 1/3 of the decision margin.
    pub fn handover_below(&self) -> i64 {
        Self::quick((self.pam.margin() / 3.0).powi(2))
    }

    /// The MSE threshold for divergence; initial taps on unrelated input stay well under it. It is
    /// lower outside training, since the error from a decision is small within the outer levels.
    pub fn diverged_above(&self, supervised: bool) -> i64 {
        Self::quick(if supervised { 3.25 } else { 0.625 })
    }

    /// A raw threshold, cut to seven significant bits, so that a comparison has no more to read.
    fn quick(power: f64) -> i64 {
        let exact = Self::average(Self::QUICK_LOG2).quantize(power);
        exact & (-1 << (exact.ilog2() - 6))
    }

    /// The words in which the quick average falls to under a seventh.
    pub fn settling_words(&self) -> usize {
        (2 << Self::QUICK_LOG2) / self.lanes
    }

    /// Clocks for the mantissas, their squares, their sum, the averages and the flags.
    pub fn latency(&self) -> u32 {
        4 + self.pipeline.tree_stages(self.lanes)
    }
}
