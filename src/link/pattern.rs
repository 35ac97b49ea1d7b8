//! The test pattern, sent through a channel without end.

use super::waveform::Source;
use super::{Channel, Plan, Strength};
use crate::blocks::{Pam, composer};
use crate::error::Result;

/// A transmitter that sends frame after frame, and its channel.
pub struct Link {
    source: Source,
    channel: Channel,
    sent: Vec<f64>,
    samples: Vec<f64>,
}

impl Link {
    /// Symbols of silence before the first frame, ahead of the channel's own delay. At k/l DAC
    /// samples per symbol it is rounded down to a whole sample.
    pub const SILENCE: usize = 60;
    /// Few enough to stay in the cache.
    const BLOCK_SAMPLES: usize = 1024;

    pub fn new(plan: &Plan, strength: Strength, seed: u64) -> Result<Self> {
        let mut composer = composer::model::Model::new(&plan.transmitter.composer());
        let source = plan.source(move |levels| {
            composer.step();
            for (level, &code) in levels.iter_mut().zip(&composer.codes) {
                *level = Pam::index_of(code);
            }
        });
        Ok(Self {
            source,
            channel: Channel::new(plan, strength, seed)?,
            sent: vec![0.0; plan.waveform().samples_per_symbol.of(Self::SILENCE)],
            samples: Vec::new(),
        })
    }

    /// The ADC's next input, with full scale at 1: never empty, and not in whole words.
    pub fn next_block(&mut self) -> &[f64] {
        self.samples.clear();
        while self.samples.is_empty() {
            while self.sent.len() < Self::BLOCK_SAMPLES {
                (self.source)(&mut self.sent);
            }
            self.channel.push(&self.sent, &mut self.samples);
            self.sent.clear();
        }
        &self.samples
    }
}
