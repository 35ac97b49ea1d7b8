//! The frame synchroniser: finds the header at any lane, in either polarity, with adders alone.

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

/// Correlates sliced bits with the header at every lane and probed phase.
///
/// A *slot* is one probe of one lane. Its *score* is the number of bits that agree with the
/// header, less half of all, without its sign. A header is a slot whose score passes the
/// threshold, beats the slot before and is not beaten by the slot after.
#[derive(Clone, Debug)]
pub struct Synchronizer {
    pub lanes: usize,
    pub phases: usize,
    /// The phases that are sliced, ascending.
    pub probes: Vec<usize>,
    pub header: Header,
    /// Words by which the verdict is held back, for the meter to fill with signal.
    pub wait: usize,
    /// Its threshold is an input.
    pub has_registers: bool,
}

impl Synchronizer {
    /// A score, or a threshold that none reaches.
    pub fn score(&self) -> Format {
        Format::index(self.header.correlated())
    }

    /// The score that random bits reach in one slot of 1e9; training then confirms the header.
    /// A short header still gets one wrong bit in 16.
    pub fn threshold(&self) -> i64 {
        let length = self.header.correlated() as i64;
        self.score_with_chance(1e-9).min(length / 2 - length / 16)
    }

    /// The score that random bits reach in one slot of 1e18: enough to break off a good frame.
    /// It is at least half of a perfect score, which the tail of a pulse does not reach.
    pub fn certain_threshold(&self) -> i64 {
        self.score_with_chance(1e-18).max(self.header.correlated() as i64 / 4)
    }

    /// Whether a certain peak goes before an earlier one that is not. A long header's threshold is so
    /// low that the tail of a pulse can pass it, a symbol or two ahead of the true peak.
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
    /// `wait` words before the verdict's. It can fall just outside that word.
    pub fn end_lane(&self) -> Format {
        Format::range(-2, self.lanes as i128, 0)
    }

    /// Slots in a word.
    pub fn slots(&self) -> usize {
        self.lanes * self.probes.len()
    }

    /// The correlator has two butterflies to a clock, and one more clock for the score.
    pub fn correlator_latency(&self) -> u32 {
        self.header.correlated().ilog2().div_ceil(2) + 1
    }

    /// The clocks of the search for the first peak. Four probes get no more than two would: the
    /// latency sets `frame.guard: auto`, and so the waveform of a stored design.
    pub fn search_stages(&self) -> u32 {
        tree_stages(if self.probes.len() == 4 { self.slots() / 2 } else { self.slots() })
    }

    /// The correlator, the peak test, the search for the first peak, and its lane.
    pub fn latency(&self) -> u32 {
        self.correlator_latency() + 1 + self.search_stages() + 1
    }
}
