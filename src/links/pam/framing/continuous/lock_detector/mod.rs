//! The lock detector: whether the equaliser's outputs are an open eye of varied data.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::Pam;
use crate::hdl::tree_stages;
use crate::numeric::Format;

/// Gives a verdict on each *block* of 1,024 watched symbols.
///
/// An output is *far* if it lies more than 5/8 of the decision margin from every level. On noise
/// 3/8 of them are, and in an open eye fewer. But an equaliser also opens an "eye" on a constant
/// or a tone, so the data must be *varied* too: both halves of the alphabet in use, and signs that
/// change about half of the time at each lag up to 8. By Dirichlet's approximation theorem, a tone
/// of any frequency has a lag among those at which under 1/9 or over 8/9 of its signs change.
#[derive(Clone, Copy, Debug)]
pub struct LockDetector {
    pub lanes: usize,
    pub pam: Pam,
    pub soft: Format,
}

impl LockDetector {
    pub const BLOCK: usize = 1024;
    pub const LAGS: usize = 8;
    /// The fraction bits that are kept of an output.
    pub const FRAC: i32 = 5;
    /// More far outputs than these close the eye. With fewer, decisions are good enough to adapt on.
    pub const CLOSED: usize = Self::BLOCK * 9 / 32;
    /// A block with fewer changes of sign than this holds no signal.
    pub const SILENT: usize = 4;
    /// A varied block's counts lie from the first of these to under the second.
    pub const VARIED: [usize; 2] = [Self::BLOCK / 4, Self::BLOCK * 3 / 4];

    /// The most far outputs in an open block: a BER of a little over 0.02 in Gaussian noise.
    pub fn open(pam: Pam) -> usize {
        Self::BLOCK * if pam.levels == 2 { 6 } else { 7 } / 32
    }

    /// How many lanes, at the end of each word, are watched.
    pub fn watched(&self) -> usize {
        1 << self.lanes.min(256).ilog2()
    }

    /// How many lanes, at the end of each word, are read: the watched ones and their history.
    pub fn input_lanes(&self) -> usize {
        self.lanes.min(self.watched() + Self::LAGS)
    }

    pub fn block_words(&self) -> usize {
        Self::BLOCK / self.watched()
    }

    /// Clocks for the flags, their count, the totals and the verdict.
    pub fn latency(&self) -> u32 {
        3 + tree_stages(self.watched())
    }
}
