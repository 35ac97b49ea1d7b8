//! The frame synchroniser: finds the header at any lane, in either polarity, with adders alone.

mod correlator;
pub mod fast;
pub mod frame_control;
mod header;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

pub use header::Header;

use crate::hdl::tree_stages;
use crate::numeric::Format;

/// Correlates sliced bits with the header at every lane and *probe* (a sampling phase searched).
///
/// Here a *slot* is one probe of one lane. Its *score* is `|matching bits - header bits / 2|`. A
/// header is a local maximum of the score that reaches the threshold; on a tie, the earlier slot.
#[derive(Clone, Debug)]
pub struct Synchronizer {
    pub lanes: usize,
    pub phases: usize,
    /// The phases that are sliced, ascending.
    pub probes: Vec<usize>,
    pub header: Header,
    /// Words by which detection is delayed, so that the level estimator's window fills with signal.
    pub wait: usize,
    /// The detection threshold is a run-time register.
    pub has_registers: bool,
}

impl Synchronizer {
    /// The format of a score, with room for a threshold that no score reaches.
    pub fn score(&self) -> Format {
        Format::index(self.header.correlated())
    }

    /// The detection threshold, for a false-alarm probability of 1e-9 per slot; training then
    /// confirms the header. It is capped so that a short header tolerates one bit error in 16.
    pub fn threshold(&self) -> i64 {
        let length = self.header.correlated() as i64;
        self.score_with_chance(1e-9).min(length / 2 - length / 16)
    }

    /// The threshold for a *certain* header, which may abort a good frame: a false-alarm
    /// probability of 1e-18, and at least half a perfect score, which a pulse's tail cannot reach.
    pub fn certain_threshold(&self) -> i64 {
        self.score_with_chance(1e-18).max(self.header.correlated() as i64 / 4)
    }

    /// Whether a certain peak outranks an earlier uncertain one. A long header's threshold is so
    /// low that a pulse's tail can pass it, a symbol or two before the true peak.
    pub fn prefers_certain(&self) -> bool {
        self.header.correlated() > 128
    }

    /// The lowest score that random bits reach no more often than `chance`; past the highest
    /// possible score if there is none.
    fn score_with_chance(&self, chance: f64) -> i64 {
        let length = self.header.correlated() as i64;
        // Either polarity counts, hence twice the binomial tail.
        let (mut term, mut tail) = ((1.0 - length as f64).exp2(), 0.0);
        let mut wrong = 0;
        while tail + term <= chance {
            tail += term;
            term *= (length - wrong) as f64 / (wrong + 1) as f64;
            wrong += 1;
        }
        length / 2 - wrong + 1
    }

    /// The lane of the header's last symbol at the best phase, counted within the word that lies
    /// `wait` words before the one that reports it. It can fall just outside that word.
    pub fn end_lane(&self) -> Format {
        Format::range(-2, self.lanes as i128, 0)
    }

    /// Slots in a word.
    pub fn slots(&self) -> usize {
        self.lanes * self.probes.len()
    }

    /// Clocks in the correlator: one for every two butterflies, but for the first two, which are
    /// little more than wires; and one for the score.
    pub fn correlator_latency(&self) -> u32 {
        self.header.correlated().ilog2().div_ceil(2)
    }

    /// Clocks to find the first peak. Four probes take three rounds a clock, and no longer than two.
    pub fn search_stages(&self) -> u32 {
        tree_stages(if self.probes.len() == 4 { self.slots() / 2 } else { self.slots() })
    }

    /// Clocks for the correlator, the peak test, the search for the first peak, and its lane.
    pub fn latency(&self) -> u32 {
        self.correlator_latency() + 1 + self.search_stages() + 1
    }
}
