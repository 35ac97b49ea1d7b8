//! The speculative slicer: decision feedback whose loop is one multiplexer for any number of lanes.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::Pam;
use crate::numeric::{Format, ceil_log2};

/// Decides on `estimate[k] + sum of echo(tap[j], decision[k - 1 - j])`.
///
/// The last `taps` decisions are a *state*. Each lane decides for every state at once, which maps
/// each state to a next one. Composing those maps needs no feedback, so it is pipelined.
#[derive(Clone, Copy, Debug)]
pub struct Dfe {
    pub lanes: usize,
    pub taps: usize,
    pub pam: Pam,
    /// A tap, and a level.
    pub word: Format,
    /// The feed-forward filter's output. Echoes and thresholds have its scale.
    pub estimate: Format,
}

impl Dfe {
    /// The age of the echoes; the taps have age 0.
    pub const ISI_AGE: u32 = 1;
    /// The age of the estimates.
    pub const ESTIMATE_AGE: u32 = 2;

    pub fn states(&self) -> usize {
        self.pam.levels.pow(self.taps as u32)
    }

    /// A tap times a level. The product with the level's magnitude is floored, so the echoes of
    /// opposite levels are opposite.
    pub fn isi_term(&self) -> Format {
        let peak = -self.word.min() << (self.estimate.frac() - self.word.frac());
        Format::range(-peak, peak, self.estimate.frac())
    }

    /// Clocks from the estimates to the decisions: slice, compose two rounds to a clock, choose.
    pub fn latency(&self) -> u32 {
        2 + ceil_log2(self.lanes).div_ceil(2)
    }
}
