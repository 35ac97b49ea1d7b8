//! The packer: realigns a payload, which may begin in any lane, into whole words for the FEC.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::fec::rs::Code;
use crate::hdl::tree_stages;

/// A payload is two words or more, has no gaps, and ends a word or more before the next begins.
#[derive(Clone, Copy, Debug)]
pub struct Packer {
    /// No more than the lanes of `code`.
    pub lanes: usize,
    pub code: Code,
}

impl Packer {
    /// Clocks to count the payload's lanes, to compute the rotation, and to register the word.
    pub fn latency(&self) -> u32 {
        tree_stages(self.lanes) + 2
    }
}
