//! Whether a signal has the clock tone that feed-forward timing needs, for reports and warnings.

use super::arctangent;
use super::clock_tone::{self, ClockTone};
use crate::links::pam::Receiver;
use crate::links::pam::front_end::resampler;

/// Under this share of coherent windows, the hardware loses the tone now and then.
const LEAST_COHERENT: f64 = 2.0 / 3.0;
/// The least power at the band edge, as a share of the signal's: 29 dB under a flat spectrum's.
/// Below it, what leaks through the filter can be coherent in a signal with next to no noise.
const LEAST_EDGE_POWER: f64 = 1e-4;

/// The receiver's own measurement of the tone, on the ADC's codes.
pub struct ToneWatch {
    block: ClockTone,
    word_samples: usize,
    resampler: Option<resampler::model::Model>,
    tone: clock_tone::model::Model,
    arctangent: arctangent::model::Model,
    /// The words so far, and those that ended a coherent window.
    words: u64,
    coherent: u64,
    /// Raw sums: of the windows' powers, and of the samples and their squares.
    edge_power: f64,
    moments: [f64; 2],
}

impl ToneWatch {
    /// `None` unless the `receiver` has feed-forward timing.
    pub fn new(receiver: &Receiver) -> Option<Self> {
        let block = receiver.feedforward()?;
        Some(Self {
            block: block.clock_tone(),
            word_samples: receiver.word_samples(),
            resampler: receiver.resampler.as_ref().map(resampler::model::Model::new),
            tone: clock_tone::model::Model::new(&block.clock_tone()),
            arctangent: arctangent::model::Model::new(&block.arctangent()),
            words: 0,
            coherent: 0,
            edge_power: 0.0,
            moments: [0.0; 2],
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
            let tone = self.tone.step(samples);
            self.coherent += u64::from(self.arctangent.of(tone).coherent);
            self.edge_power += (tone[0] + tone[1]) as f64;
            self.moments[0] += samples.iter().sum::<i64>() as f64;
            self.moments[1] += samples.iter().map(|it| it * it).sum::<i64>() as f64;
        }
    }

    pub fn lacks_tone(&self) -> bool {
        let (block, words) = (&self.block, self.words as f64);
        let [mean, square] =
            self.moments.map(|sum| sum / words / (block.lanes * block.phases) as f64);
        let variance = (square - mean * mean) * block.sample().real(1).powi(2);
        let terms = words * (block.outputs() * block.window_words()) as f64;
        let edge_power = self.edge_power * block.power().real(1) / terms;
        (self.coherent as f64) < LEAST_COHERENT * words || edge_power < LEAST_EDGE_POWER * variance
    }
}
