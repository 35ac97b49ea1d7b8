//! The two ends of a link with Schalkwijk-Kailath coding.
//!
//! ```text
//! source -> encoder -> DAC ~~~~~ ADC -+-> decoder -> sink
//!              ^                      |
//!              '~~~~ return path ~~~~~'
//! ```

pub mod ports;
pub mod rtl;

use crate::blocks::sink::Sink;
use crate::blocks::sk::Scheme;
use crate::blocks::source::{Source, Stream};
use crate::blocks::{sk_decoder, sk_encoder};

/// Everything that the models and the RTL of one link have in common.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub scheme: Scheme,
    pub stream: Stream,
    /// The clocks that light takes through the fibre, one way.
    pub fiber_words: usize,
    /// The forward SNR that it is built for.
    pub snr_db: f64,
    /// The return path's noise power over the forward path's.
    pub return_noise: f64,
}

impl Link {
    /// The age of the receiver's echo.
    pub const ECHO_AGE: u32 = 1;
    /// The part of a round trip that is spent in the two cores.
    pub const TURNAROUND: usize = (sk_encoder::LATENCY + Self::ECHO_AGE) as usize + 1;

    pub fn source(&self) -> Source {
        Source { stream: self.stream, frame_blocks: None }
    }

    pub fn sink(&self) -> Sink {
        Sink { stream: self.stream }
    }

    /// The receiver's clocks from a message's last round to its last bits.
    pub fn latency(&self) -> u32 {
        (self.scheme.rounds - 1 + self.sink().lag()) as u32
            + sk_decoder::LATENCY
            + self.sink().beat_age()
    }

    /// The same until they have been counted.
    pub fn counter_latency(&self) -> u32 {
        self.latency() + self.sink().counter().latency()
    }

    /// The clocks from the transmitter's taking a word to the receiver's giving it.
    pub fn link_latency(&self) -> u32 {
        sk_encoder::LATENCY + (self.fiber_words + self.scheme.wait()) as u32 + self.latency()
    }
}
