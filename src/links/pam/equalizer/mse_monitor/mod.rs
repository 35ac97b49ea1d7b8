//! The error monitor: the equaliser's error power, and what follows from it.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::{Pam, PipelineDepth};
use crate::numeric::Format;

/// Averages the squared error of a few lanes twice: quickly to decide, and slowly to report.
#[derive(Clone, Copy, Debug)]
pub struct MseMonitor {
    /// The lanes watched: a power of two, at most 16.
    pub lanes: usize,
    pub pam: Pam,
    pub error: Format,
    /// Its thresholds are inputs.
    pub has_registers: bool,
    pub pipeline: PipelineDepth,
}

impl MseMonitor {
    /// One squared error, and the reported power.
    pub const POWER: Format = Format::unsigned(20, 16);
    /// The quick average forgets in `2^5` errors.
    pub const QUICK_LOG2: u32 = 5;
    /// The slow average forgets in `2^10` errors.
    pub const SLOW_LOG2: u32 = 10;

    /// A monitor of a quarter of `equalizer_lanes`, since each costs a multiplier.
    pub fn of(equalizer_lanes: usize, pam: Pam, error: Format) -> Self {
        Self {
            lanes: 1 << (equalizer_lanes / 4).clamp(1, 16).ilog2(),
            pam,
            error,
            has_registers: false,
            pipeline: PipelineDepth::Normal,
        }
    }

    /// An average that forgets in `2^log2` errors.
    pub const fn average(log2: u32) -> Format {
        Format::unsigned(20 + log2, Self::POWER.frac() + log2 as i32)
    }

    /// The error's bits after the point that are squared: what one DSP48E1 takes.
    pub fn error_frac(&self) -> i32 {
        self.error.frac().min(15)
    }

    /// The power that the quick average starts each frame from: that of an output of zero.
    pub fn preset(&self) -> i64 {
        Self::quick(self.pam.power())
    }

    /// Under this the signal is the training sequence. No filter gets there on anything else.
    pub fn converged_below(&self) -> i64 {
        Self::quick(self.pam.power() / 2.0)
    }

    /// Under this, a third of the margin, decisions are good enough to take over.
    pub fn handover_below(&self) -> i64 {
        Self::quick((self.pam.margin() / 3.0).powi(2))
    }

    /// Over this the taps have run away: fresh taps on unrelated input stay well under it. The
    /// error from a decision is never large inside the levels, so it has a lower limit.
    pub fn diverged_above(&self, supervised: bool) -> i64 {
        Self::quick(if supervised { 3.25 } else { 0.625 })
    }

    fn quick(power: f64) -> i64 {
        Self::average(Self::QUICK_LOG2).quantize(power)
    }

    /// The words in which the quick average falls to under a seventh.
    pub fn settling_words(&self) -> usize {
        (2 << Self::QUICK_LOG2) / self.lanes
    }

    /// The squares, their narrowing, their sum, the averages and the flags.
    pub fn latency(&self) -> u32 {
        4 + self.pipeline.tree_stages(self.lanes)
    }
}
