//! The frame that the transmitter sends and the receiver expects.

use std::fmt;

use super::precoding::Precoding;
use super::sync::Header;
use crate::dsp::Pam;
use crate::dsp::prbs::{Polynomial, Sequence};
use crate::fec::rs::Code;
use crate::fec::transmit_path::Stream;

/// Header, guard, training and payload. One PRBS fills all but the header, and restarts in every
/// frame; each `pam.bits()` of its bits are one symbol's Gray code. With `fec`, the payload is
/// whole RS blocks, and the PRBS pauses during their parity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub pam: Pam,
    pub header: Header,
    pub polynomial: Polynomial,
    pub guard: usize,
    pub training: usize,
    pub length: usize,
    pub fec: Option<Code>,
    /// The payload is precoded, from the last training symbol on; or, without frames, every symbol.
    pub precoded: bool,
}

impl Frame {
    /// Either end's precoding after a reset.
    pub fn precoding(&self) -> Precoding {
        Precoding::new(self.pam, self.precoded)
    }

    /// The index of the first payload symbol.
    pub fn payload_start(&self) -> usize {
        self.header.length + self.guard + self.training
    }

    /// Payload symbols in a frame.
    pub fn payload(&self) -> usize {
        self.length - self.payload_start()
    }

    /// Payload symbols in a frame that are data, not FEC parity.
    pub fn data(&self) -> usize {
        self.data_in(self.payload())
    }

    /// Data symbols that a payload's first `symbols` yield: with FEC, only whole blocks count.
    pub fn data_in(&self, symbols: usize) -> usize {
        self.fec.map_or(symbols, |code| symbols / code.block() * code.data())
    }

    /// The PRBS at the first symbol of data.
    pub fn data_pattern(&self) -> Sequence {
        let mut sequence = Sequence::new(self.polynomial);
        for _ in 0..self.guard + self.training {
            sequence.next_code(self.pam.bits());
        }
        sequence
    }

    /// The payload as a stream of FEC words; `None` without FEC.
    pub fn coded_stream(&self) -> Option<Stream> {
        let Code { lanes, bits } = self.fec?;
        Some(Stream { lanes, bits, is_coded: true, pattern: self.data_pattern() })
    }

    /// The level of each symbol of one frame, as it is on the line.
    pub fn levels(&self) -> impl Iterator<Item = u8> + Clone + use<> {
        let (mut precoding, start) = (self.precoding(), self.payload_start());
        self.plain_levels().enumerate().map(move |(index, level)| {
            if index < start { precoding.pass(level) } else { precoding.encode(level) }
        })
    }

    /// The same before any precoding.
    pub fn plain_levels(&self) -> impl Iterator<Item = u8> + Clone + use<> {
        let (Self { pam, header, fec, .. }, start) = (*self, self.payload_start());
        let (mut sequence, mut block) = (Sequence::new(self.polynomial), Vec::new());
        (0..self.length).map(move |index| match fec.filter(|_| index >= start) {
            _ if index < header.length => u8::from(header.is_high(index)) * (pam.levels - 1) as u8,
            None => Pam::index_of(sequence.next_code(pam.bits())),
            Some(code) => {
                let place = (index - start) % code.block();
                if place == 0 {
                    block.resize(code.data(), 0);
                    sequence.fill(pam.bits(), &mut block);
                    code.encode(&mut block);
                }
                Pam::index_of(block[place])
            }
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
