//! The FEC transmit path: the user's words or the test pattern, through the Reed-Solomon encoder.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::rs::Code;
use crate::dsp::prbs::Sequence;
use crate::numeric::Format;

/// A stream of data words: what the FEC transmit and receive paths have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream {
    /// Symbols in a word.
    pub lanes: usize,
    /// Bits in a symbol.
    pub bits: u32,
    /// It is sent in blocks of RS(255,239), so a word is whole bytes.
    pub is_coded: bool,
    /// The test pattern at the first word.
    pub pattern: Sequence,
}

impl Stream {
    pub fn symbol(&self) -> Format {
        Format::unsigned(self.bits, 0)
    }

    pub fn code(&self) -> Option<Code> {
        self.is_coded.then_some(Code { lanes: self.lanes, bits: self.bits })
    }
}

/// Gives a word in the same clock that asks for one. The test pattern advances with every word of
/// data, and is sent whenever the user offers none.
#[derive(Clone, Copy, Debug)]
pub struct TransmitPath {
    pub stream: Stream,
    /// The pattern starts afresh after so many blocks of a coded stream.
    pub frame_blocks: Option<usize>,
}
