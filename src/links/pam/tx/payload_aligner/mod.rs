//! The payload aligner: takes whole words from the user, and rotates them into the payload's lanes.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::Pam;

/// The user's symbols form one stream that runs on from frame to frame. On an underrun the test
/// pattern replaces the missing word, since a DAC cannot wait.
#[derive(Clone, Copy, Debug)]
pub struct PayloadAligner {
    pub lanes: usize,
    /// Symbols in the user's word: the lanes, or more.
    pub width: usize,
    pub pam: Pam,
}

impl PayloadAligner {
    /// The age of the handshake.
    pub const READY_AGE: u32 = 1;
    /// The age of the placed symbols.
    pub const LATENCY: u32 = 3;
}
