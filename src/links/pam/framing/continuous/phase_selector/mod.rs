//! The phase selector: the down-sampler's best phase, from data that is not known.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::hdl::tree_stages;
use crate::numeric::{Format, ceil_log2};

/// Chooses the phase at which consecutive symbols differ most, on average. That is the middle of
/// the eye, where the band's edge is strongest; and a difference needs no DC removal.
#[derive(Clone, Copy, Debug)]
pub struct PhaseSelector {
    pub lanes: usize,
    /// At least 2.
    pub phases: usize,
    pub sum: Format,
}

impl PhaseSelector {
    /// Each exponential average has a time constant of `2^9` differences.
    const AVERAGED_LOG2: u32 = 9;

    /// How many lanes, from lane 0, are measured.
    pub fn watched(&self) -> usize {
        1 << self.lanes.min(8).ilog2()
    }

    /// The fraction bits that are kept of a sum.
    pub fn coarse_frac(&self) -> i32 {
        self.sum.frac().min(7)
    }

    /// An average loses `2^-leak_shift` of itself in each word.
    pub fn leak_shift(&self) -> i32 {
        (Self::AVERAGED_LOG2 - self.watched().ilog2()) as i32
    }

    /// An average, as a sum of the differences that it holds. Each is under 2.
    pub fn average(&self) -> Format {
        Format::unsigned(Self::AVERAGED_LOG2 + 1 + self.coarse_frac() as u32, self.coarse_frac())
    }

    /// Clocks for the differences, their sum, the averages and the comparisons.
    pub fn latency(&self) -> u32 {
        1 + tree_stages(self.watched()) + 1 + ceil_log2(self.phases) + 1
    }
}
