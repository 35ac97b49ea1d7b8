//! The golden model of the transmitter, one word at a time.

use super::{Transmitter, shaper};
use crate::dsp::Pam;
use crate::links::pam::framing::{Handshake, Source};
use crate::links::pam::precoding::Precoding;

/// The transmitter after reset. Its public fields are the results for the latest word.
#[derive(Clone, Debug)]
pub struct Model {
    source: Box<dyn Source>,
    precoding: Precoding,
    pub shaper: shaper::model::Model,
    pub handshake: Handshake,
    /// The level of each lane, 0 lowest.
    pub levels: Vec<u8>,
}

impl Model {
    pub fn new(transmitter: &Transmitter) -> Self {
        Self {
            source: transmitter.framing.source(transmitter),
            precoding: transmitter.frame.precoding(),
            shaper: shaper::model::Model::new(&transmitter.shaper),
            handshake: Handshake::default(),
            levels: vec![0; transmitter.lanes()],
        }
    }

    /// Sends one word. Without an `offered` word of Gray codes, the payload is the test pattern.
    pub fn step(&mut self, offered: Option<&[u8]>) {
        self.handshake = self.source.step(offered, &mut self.levels);
        for (lane, level) in self.levels.iter_mut().enumerate() {
            *level = match self.handshake.payload.contains(&lane) {
                true => self.precoding.encode(Pam::index_of(*level)),
                false => self.precoding.pass(Pam::index_of(*level)),
            };
        }
        self.shaper.step(&self.levels);
    }
}
