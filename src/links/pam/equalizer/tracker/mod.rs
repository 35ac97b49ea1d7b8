//! The level tracker: the mean of the equaliser's output for each run of symbols.
//!
//! Runs of one symbol give the slicer its levels. Longer ones give a Viterbi detector the value
//! that each of its branches expects, and so take in distortion with memory too.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::Equalizer;
use crate::dsp::Pam;
use crate::numeric::Format;

/// An *entry* is a run of `memory + 1` targets, as a number with the newest in its lowest digit.
/// With each word, an entry's mean moves towards the output of the last watched lane that ends it.
#[derive(Clone, Debug)]
pub struct Tracker {
    /// The lanes that it watches, from lane 0.
    pub lanes: usize,
    pub pam: Pam,
    pub memory: usize,
    /// An output's distance from its level's even place. Further ones count as its limits.
    pub offset: Format,
    /// The raw means after a reset and after each restart.
    pub start: Vec<i64>,
}

impl Tracker {
    /// A mean has a time constant of `2^SHIFT` outputs. Its noise then costs 0.02 dB.
    pub const SHIFT: i32 = 7;
    /// Clocks for the offsets, each entry's output, and the means.
    pub const LATENCY: u32 = 3;
    const MOST_LANES: usize = 8;

    /// The limit of an offset: the largest power of two under the levels' spacing, which keeps the
    /// thresholds between them in order.
    pub fn reach(pam: Pam) -> f64 {
        2.0 / pam.levels as f64
    }

    pub fn entries(&self) -> usize {
        self.pam.levels.pow(self.memory as u32 + 1)
    }

    /// The raw amplitude of an evenly spaced `level`.
    pub fn even(&self, level: usize) -> i64 {
        self.mean().quantize(self.pam.amplitude(level as u8))
    }

    pub fn mean(&self) -> Format {
        let (one, frac) = (1 << self.offset.frac(), self.offset.frac());
        Format::range(self.offset.min() - one, self.offset.max() + one, frac)
    }
}

impl Equalizer {
    /// The tracker of the slicer's levels, if they are learnt.
    pub fn level_tracker(&self) -> Option<Tracker> {
        self.learns_levels.then(|| self.tracker(0, &self.start.levels))
    }

    /// The tracker of a trellis's branches, if the detector has one.
    pub fn branch_tracker(&self) -> Option<Tracker> {
        self.detector()
            .has_trellis()
            .then(|| self.tracker(self.feedback_taps, &self.start.branches))
    }

    /// The format of the means of both.
    pub fn mean(&self) -> Format {
        self.tracker(0, &[]).mean()
    }

    fn tracker(&self, memory: usize, start: &[f64]) -> Tracker {
        let (pam, lanes) = (self.pam, self.lanes.min(Tracker::MOST_LANES));
        let frac = self.error().frac().min(6 + pam.bits() as i32);
        let offset = Format::signed(frac as u32 + 2 - pam.bits(), frac);
        let mut tracker = Tracker { lanes, pam, memory, offset, start: Vec::new() };
        let raw = |(entry, &mean): (usize, &f64)| {
            let even = tracker.even(entry % pam.levels);
            even + offset.saturate(tracker.mean().quantize(mean) - even)
        };
        tracker.start = start.iter().enumerate().map(raw).collect();
        tracker
    }
}
