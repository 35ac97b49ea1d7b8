//! The test pattern, sent through a channel without end.

use super::Line;
use crate::channel::{Channel, Source, Strength, quantize_from};
use crate::error::Result;
use crate::numeric::Format;

/// A transmitter that sends its test signal, and its channel.
pub struct TestSignal {
    source: Source,
    channel: Channel,
    sent: Vec<f64>,
    samples: Vec<f64>,
    adc: Format,
    /// The symbols and the samples in one of the receiver's words.
    word: (usize, usize),
    codes: Vec<i64>,
    /// The symbols that [`Self::next_words`] has spanned.
    pub time: u64,
}

impl TestSignal {
    /// Symbols of silence before the signal, ahead of the channel's own delay. At k/l DAC
    /// samples per symbol it is rounded down to a whole sample.
    pub const SILENCE: usize = 60;
    /// Few enough to stay in the cache.
    const BLOCK_SAMPLES: usize = 512;

    pub fn new(plan: &Line, strength: Strength, seed: u64) -> Result<Self> {
        let lanes = plan.transmitter.lanes();
        Ok(Self {
            source: plan
                .source(plan.transmitter.framing.levels(plan.transmitter.frame, Some(seed))),
            channel: plan.channel(strength, seed)?,
            sent: vec![0.0; plan.waveform().samples_per_symbol.of(plan.silence)],
            samples: Vec::new(),
            adc: plan.adc.sample,
            word: (lanes, plan.adc.samples_per_symbol.of(lanes)),
            codes: Vec::new(),
            time: 0,
        })
    }

    /// The ADC's next codes, in whole words.
    pub fn next_words(&mut self) -> &[i64] {
        let ((lanes, width), mut codes) = (self.word, std::mem::take(&mut self.codes));
        let left = codes.len() % width;
        let taken = codes.len() - left;
        codes.copy_within(taken.., 0);
        quantize_from(left, self.adc, self.next_block(), &mut codes);
        let words = codes.len() / width;
        (self.codes, self.time) = (codes, self.time + (words * lanes) as u64);
        &self.codes[..words * width]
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
