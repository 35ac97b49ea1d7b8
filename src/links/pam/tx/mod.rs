//! The PAM transmitter.
//!
//! ```text
//! transmit framer ---------> Gray mapper -> any precoder -> shaper -> DAC
//!    |                           ^
//!    '--> payload aligner -------'
//!           ^
//!     user's payload; with `fec`, through the FEC transmit path
//! ```
//!
//! Without frames, a pattern generator takes the place of the framer and the aligner.

mod generator;
pub mod model;
pub mod payload_aligner;
pub mod ports;
pub mod rtl;
pub mod shaper;
pub mod tx_framer;
pub mod waveform;

use super::precoding::Precoder;
use super::{Frame, framing};
use crate::fec::transmit_path::TransmitPath;
use payload_aligner::PayloadAligner;
use shaper::Shaper;
use tx_framer::TxFramer;

/// Everything that the model and the RTL of one transmitter have in common.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transmitter {
    pub framing: framing::Choice,
    pub frame: Frame,
    pub shaper: Shaper,
}

impl Transmitter {
    /// The age of the payload's handshake.
    pub fn ready_age(&self) -> u32 {
        self.framing.source_ages()[0]
    }

    /// The age of the mapped levels.
    pub fn mapped_age(&self) -> u32 {
        self.framing.source_ages()[1] + 1
    }

    /// The age of the levels for the line.
    pub fn level_age(&self) -> u32 {
        self.mapped_age() + self.precoder().map_or(0, |precoder| precoder.latency())
    }

    pub fn precoder(&self) -> Option<Precoder> {
        self.frame.precoded.then_some(Precoder { lanes: self.lanes(), pam: self.frame.pam })
    }

    pub fn lanes(&self) -> usize {
        self.shaper.lanes
    }

    pub fn tx_framer(&self) -> TxFramer {
        TxFramer { lanes: self.lanes(), frame: self.frame }
    }

    pub fn aligner(&self) -> PayloadAligner {
        PayloadAligner { lanes: self.lanes(), width: self.input_slots(), pam: self.frame.pam }
    }

    /// The symbols in a word of the user's payload stream.
    pub fn input_slots(&self) -> usize {
        self.frame.fec.map_or(self.lanes(), |code| code.lanes)
    }

    /// The FEC transmit path; `None` without FEC.
    pub fn transmit_path(&self) -> Option<TransmitPath> {
        let frame_blocks = self.frame.fec.map(|code| self.frame.payload() / code.block());
        Some(TransmitPath { stream: self.frame.coded_stream()?, frame_blocks })
    }

    /// The age of the DAC's samples.
    pub fn output_age(&self) -> u32 {
        self.level_age() + self.shaper.latency()
    }
}
