//! The two ends of a link with Schalkwijk-Kailath coding.
//!
//! ```text
//! FEC transmit -> encoder -> DAC ~~~~~ ADC -+-> decoder -> FEC receive
//!                    ^                      |
//!                    '~~~~ return path ~~~~~'
//! ```

pub mod ports;
pub mod rtl;

use super::scheme::Scheme;
use super::{decoder, encoder};
use crate::fec::receive_path::ReceivePath;
use crate::fec::transmit_path::{Stream, TransmitPath};

/// Everything that the models and the RTL of one link have in common.
#[derive(Clone, Debug, PartialEq)]
pub struct Cores {
    pub scheme: Scheme,
    pub stream: Stream,
    /// The clocks that light takes through the fibre, one way.
    pub fiber_words: usize,
    /// The forward SNR that it is built for.
    pub snr_db: f64,
    /// The return path's noise power over the forward path's.
    pub return_noise: f64,
}

impl Cores {
    /// The age of the receiver's echo: the copy of its input that it sends on the return path.
    pub const ECHO_AGE: u32 = 1;
    /// The part of a round trip that is spent in the two cores.
    pub const TURNAROUND: usize = (encoder::LATENCY + Self::ECHO_AGE) as usize + 1;

    pub fn transmit_path(&self) -> TransmitPath {
        TransmitPath { stream: self.stream, frame_blocks: None }
    }

    pub fn receive_path(&self) -> ReceivePath {
        ReceivePath { stream: self.stream }
    }

    /// The receiver's clocks from a message's last round to its last bits.
    pub fn latency(&self) -> u32 {
        (self.scheme.rounds - 1 + self.receive_path().lag()) as u32
            + decoder::LATENCY
            + self.receive_path().beat_age()
    }

    /// The same until they have been counted.
    pub fn counter_latency(&self) -> u32 {
        self.latency() + self.receive_path().counter().latency()
    }

    /// The end-to-end latency in clocks, from the transmitter's input to the receiver's output.
    pub fn link_latency(&self) -> u32 {
        encoder::LATENCY + (self.fiber_words + self.scheme.wait()) as u32 + self.latency()
    }
}
