//! The golden model of the transmitter, one word at a time.

use super::Transmitter;
use crate::blocks::{Pam, composer, intake, shaper, source};

/// The transmitter after reset. Its public fields are the results for the latest word.
#[derive(Clone, Debug)]
pub struct Model {
    pub composer: composer::model::Model,
    source: Option<source::model::Model>,
    intake: intake::model::Model,
    pub shaper: shaper::model::Model,
    /// The word that was offered, or the lack of one, has been taken.
    pub took: bool,
    /// The level of each lane, 0 lowest.
    pub levels: Vec<u8>,
}

impl Model {
    pub fn new(transmitter: &Transmitter) -> Self {
        Self {
            composer: composer::model::Model::new(&transmitter.composer()),
            source: transmitter.source().as_ref().map(source::model::Model::new),
            intake: intake::model::Model::new(&transmitter.intake()),
            shaper: shaper::model::Model::new(&transmitter.shaper),
            took: false,
            levels: vec![0; transmitter.lanes()],
        }
    }

    /// Sends one word. Without an `offered` word of Gray codes, the payload is the test pattern.
    pub fn step(&mut self, offered: Option<&[u8]>) {
        self.composer.step();
        self.took = self.intake.is_ready(&self.composer.payload);
        let mut coded = None;
        if let Some(source) = self.source.as_mut().filter(|_| self.took) {
            self.took = source.is_ready();
            coded = Some(source.take(offered));
        }
        self.intake.step(self.composer.payload.clone(), coded.as_deref().or(offered));
        for ((level, user), &pattern) in
            self.levels.iter_mut().zip(&self.intake.placed).zip(&self.composer.codes)
        {
            *level = Pam::index_of(user.unwrap_or(pattern));
        }
        self.shaper.step(&self.levels);
    }
}
