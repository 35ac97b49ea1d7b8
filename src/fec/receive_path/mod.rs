//! The FEC receive path: the Reed-Solomon decoder, the output stream and the error counter.

pub mod model;
mod ports;
pub mod rtl;

use super::transmit_path::Stream;
use super::{rs, rs_decoder};
use crate::dsp::Pam;
use crate::dsp::counter::Counter;

/// The last block of a receiver. Its outputs have the names of the receiver's ports.
#[derive(Clone, Copy, Debug)]
pub struct ReceivePath {
    pub stream: Stream,
}

impl ReceivePath {
    /// Clocks from a coded word to the output stream.
    pub const CODED_LATENCY: u32 = rs_decoder::LATENCY + 1;

    pub fn counter(&self) -> Counter {
        Counter { lanes: self.stream.lanes, pam: Pam { levels: 1 << self.stream.bits } }
    }

    /// The words from a block's first word in to its first data out, if it comes without a gap.
    pub fn lag(&self) -> usize {
        if self.stream.is_coded { rs::LENGTH - 1 + rs_decoder::LAG } else { 0 }
    }

    /// The age of the output stream.
    pub fn beat_age(&self) -> u32 {
        if self.stream.is_coded { Self::CODED_LATENCY } else { 1 }
    }

    /// The age of the counts of bits, errors and frames.
    pub fn counter_age(&self) -> u32 {
        self.beat_age() + self.counter().latency()
    }
}
