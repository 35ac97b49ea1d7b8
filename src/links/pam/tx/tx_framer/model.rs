//! The golden model of the transmit framer: the frame, one symbol at a time.

use std::ops::Range;

use super::TxFramer;
use crate::dsp::Pam;
use crate::dsp::prbs::Sequence;
use crate::links::pam::Frame;

#[derive(Clone, Debug)]
pub struct Model {
    frame: Frame,
    position: usize,
    sequence: Sequence,
    /// The Gray code of each lane.
    pub codes: Vec<u8>,
    /// The lanes that hold payload.
    pub payload: Range<usize>,
    /// Some lane holds a frame's first symbol.
    pub starts: bool,
}

impl Model {
    pub fn new(block: &TxFramer) -> Self {
        let (frame, codes) = (block.frame, vec![0; block.lanes]);
        Self {
            frame,
            position: 0,
            sequence: Sequence::new(frame.polynomial),
            codes,
            payload: 0..0,
            starts: false,
        }
    }

    /// Moves on by a word.
    pub fn step(&mut self) {
        let Frame { pam, header, length, .. } = self.frame;
        (self.payload, self.starts) = (0..0, false);
        for (lane, code) in self.codes.iter_mut().enumerate() {
            if self.position == 0 {
                (self.sequence, self.starts) = (Sequence::new(self.frame.polynomial), true);
            }
            *code = match self.position < header.length {
                true => u8::from(header.is_high(self.position)) * Pam::gray(pam.levels as u8 - 1),
                false => self.sequence.next_code(pam.bits()),
            };
            if self.position >= self.frame.payload_start() {
                self.payload =
                    if self.payload.is_empty() { lane } else { self.payload.start }..lane + 1;
            }
            self.position = if self.position + 1 == length { 0 } else { self.position + 1 };
        }
    }
}
