//! Acquisition: the stages from a reset, or a loss of signal, to a locked receiver.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::links::pam::Schedule;

/// A stage ends on a verdict of the lock detector, or when its blocks run out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Gain, DC and the coarse phase settle. The taps and the timing loop wait at their start.
    #[default]
    Settling,
    /// The timing loop runs, and the taps follow Sato's error until the eye is no longer closed.
    Blind,
    /// The taps follow the decisions, until the eye has been open for some blocks in a row.
    Proving,
    /// Locked, and still with the larger step.
    Refining,
    /// Locked, with the smaller step.
    Tracking,
}

impl Stage {
    pub fn is_locked(self) -> bool {
        self > Self::Proving
    }

    /// What the data path does with a word of so many `lanes` in this stage.
    pub fn schedule(self, lanes: usize) -> Schedule {
        Schedule {
            restart: self == Self::Settling,
            adapt: self > Self::Settling,
            blind: self <= Self::Blind,
            acquiring: self < Self::Tracking,
            payload: 0..if self.is_locked() { lanes } else { 0 },
            ..Schedule::default()
        }
    }
}

/// The state machine of the [`Stage`]s. Any failure leads back to the first.
///
/// On noise the taps wander, and a signal that then arrives can converge with its cursor at the
/// filter's edge: an open eye, but a poor one for good. So after a failure, an eye that opens only
/// shows that the signal is there, and acquisition starts once more from the initial taps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Acquisition {
    /// The most blocks in each stage before [`Stage::Tracking`].
    pub blocks: [usize; 4],
    /// The open blocks in a row that give lock, after the one that ends the blind start. With none,
    /// that one gives lock if it is open itself.
    pub open_blocks: usize,
    /// The blind start's first blocks, in which an eye does not count: its gain is still on the way,
    /// or its phase is still settling.
    pub early_blocks: usize,
    /// The blocks of settling that the first attempt skips: see [`Self::with_restart_lag`].
    pub head_start: usize,
}

impl Acquisition {
    /// The blocks in a row without varied data that end lock. PRBS31 has shorter such stretches.
    pub const UNVARIED_BLOCKS: usize = 4;
    /// Clocks from a verdict to the stage's flags.
    pub const LATENCY: u32 = 2;
    /// For each stage after the first, an output that is set from that stage on, with its meaning.
    pub const FLAGS: [(&str, &str); 4] = [
        ("adapt", "the taps and the timing loop move"),
        ("decided", "the taps follow the decisions"),
        ("locked", "the eye is open"),
        ("refined", "the taps have converged"),
    ];

    /// For taps that take so many `blocks` to restart. Until then the verdicts are on the taps of the
    /// attempt before, and an eye that is open with those must not give lock. Settling waits that
    /// out, except after a reset.
    pub fn with_restart_lag(mut self, blocks: usize) -> Self {
        self.head_start = blocks.saturating_sub(self.blocks[0] + self.early_blocks);
        self.blocks[0] += self.head_start;
        self
    }

    /// The blocks of a whole attempt that takes as long as it may.
    pub fn longest_attempt(&self) -> usize {
        self.blocks[..Stage::Refining as usize].iter().sum()
    }
}
