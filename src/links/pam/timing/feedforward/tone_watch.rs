//! Whether a signal has the clock tone that feed-forward timing needs, for reports and warnings.

use super::{arctangent, clock_tone};
use crate::links::pam::Receiver;
use crate::links::pam::front_end::resampler;

/// Under this share of coherent windows, the hardware loses the tone now and then.
const LEAST_COHERENT: f64 = 2.0 / 3.0;

/// The receiver's own measurement of the tone, on the ADC's codes.
pub struct ToneWatch {
    word_samples: usize,
    resampler: Option<resampler::model::Model>,
    tone: clock_tone::model::Model,
    arctangent: arctangent::model::Model,
    /// The words so far, and those that ended a coherent window.
    words: u64,
    coherent: u64,
}

impl ToneWatch {
    /// `None` unless the `receiver` has feed-forward timing.
    pub fn new(receiver: &Receiver) -> Option<Self> {
        let block = receiver.feedforward()?;
        Some(Self {
            word_samples: receiver.word_samples(),
            resampler: receiver.resampler.as_ref().map(resampler::model::Model::new),
            tone: clock_tone::model::Model::new(&block.clock_tone()),
            arctangent: arctangent::model::Model::new(&block.arctangent()),
            words: 0,
            coherent: 0,
        })
    }

    /// Takes whole words of ADC codes.
    pub fn push(&mut self, codes: &[i64]) {
        for word in codes.chunks_exact(self.word_samples) {
            let samples = self.resampler.as_mut().map_or(word, |resampler| {
                resampler.step(word);
                &resampler.outputs
            });
            self.words += 1;
            self.coherent += u64::from(self.arctangent.of(self.tone.step(samples)).coherent);
        }
    }

    pub fn lacks_tone(&self) -> bool {
        (self.coherent as f64) < LEAST_COHERENT * self.words as f64
    }
}
