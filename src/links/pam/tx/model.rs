//! The golden model of the transmitter, one word at a time.

use super::{Transmitter, payload_aligner, shaper, tx_framer};
use crate::dsp::Pam;
use crate::fec::transmit_path;

/// The transmitter after reset. Its public fields are the results for the latest word.
#[derive(Clone, Debug)]
pub struct Model {
    pub tx_framer: tx_framer::model::Model,
    transmit_path: Option<transmit_path::model::Model>,
    aligner: payload_aligner::model::Model,
    pub shaper: shaper::model::Model,
    /// The transmitter was ready for a payload word, whether or not one was offered.
    pub took: bool,
    /// The level of each lane, 0 lowest.
    pub levels: Vec<u8>,
}

impl Model {
    pub fn new(transmitter: &Transmitter) -> Self {
        Self {
            tx_framer: tx_framer::model::Model::new(&transmitter.tx_framer()),
            transmit_path: transmitter
                .transmit_path()
                .as_ref()
                .map(transmit_path::model::Model::new),
            aligner: payload_aligner::model::Model::new(&transmitter.aligner()),
            shaper: shaper::model::Model::new(&transmitter.shaper),
            took: false,
            levels: vec![0; transmitter.lanes()],
        }
    }

    /// Sends one word. Without an `offered` word of Gray codes, the payload is the test pattern.
    pub fn step(&mut self, offered: Option<&[u8]>) {
        self.tx_framer.step();
        self.took = self.aligner.is_ready(&self.tx_framer.payload);
        let mut coded = None;
        if let Some(transmit_path) = self.transmit_path.as_mut().filter(|_| self.took) {
            self.took = transmit_path.is_ready();
            coded = Some(transmit_path.take(offered));
        }
        self.aligner.step(self.tx_framer.payload.clone(), coded.as_deref().or(offered));
        for ((level, user), &pattern) in
            self.levels.iter_mut().zip(&self.aligner.placed).zip(&self.tx_framer.codes)
        {
            *level = Pam::index_of(user.unwrap_or(pattern));
        }
        self.shaper.step(&self.levels);
    }
}
