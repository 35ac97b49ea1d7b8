//! The packer: moves a payload, which may begin in any lane, into the whole words of a code.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::fec::rs::Code;
use crate::hdl::tree_stages;

/// A payload is two words or more, has no gaps, and ends a word or more before the next begins.
#[derive(Clone, Copy, Debug)]
pub struct Packer {
    /// No more than the code's.
    pub lanes: usize,
    pub code: Code,
}

impl Packer {
    /// The count of the payload's lanes, the turn, and the word.
    pub fn latency(&self) -> u32 {
        tree_stages(self.lanes) + 2
    }
}
