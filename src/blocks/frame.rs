//! The frame that the transmitter sends and the receiver expects.

use std::fmt;

use super::Pam;
use super::prbs::{Polynomial, Sequence};
use super::sync::Header;

/// Header, guard, training and payload. One PRBS runs from the header's end to the frame's, and
/// restarts in every frame; each `pam.bits()` of its bits are one symbol's Gray code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub pam: Pam,
    pub header: Header,
    pub polynomial: Polynomial,
    pub guard: usize,
    pub training: usize,
    pub length: usize,
}

impl Frame {
    /// The index of the first payload symbol.
    pub fn payload_start(&self) -> usize {
        self.header.length + self.guard + self.training
    }

    /// Payload symbols in a frame.
    pub fn payload(&self) -> usize {
        self.length - self.payload_start()
    }

    /// The level of each symbol of one frame.
    pub fn levels(&self) -> impl Iterator<Item = u8> + Clone + use<> {
        let Self { pam, header, .. } = *self;
        let mut sequence = Sequence::new(self.polynomial);
        (0..self.length).map(move |index| match index < header.length {
            true => u8::from(header.is_high(index)) * (pam.levels - 1) as u8,
            false => Pam::index_of(sequence.next_code(pam.bits())),
        })
    }

    /// The levels of frame after frame, without end.
    pub fn repeated(&self) -> impl Iterator<Item = u8> + Clone + use<> {
        self.levels().cycle()
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} symbols, payload from symbol {}", self.length, self.payload_start())
    }
}
