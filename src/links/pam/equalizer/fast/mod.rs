//! The fast model of the equaliser.

mod arithmetic;
mod linear;
#[cfg(test)]
mod tests;
mod watch;

use linear::Linear;

use super::{Equalizer, Status, model};
use crate::dsp::Coefficients;
use crate::links::pam::Schedule;
use crate::simd::Path;

/// Equals [`model::Model`] with zero run-time registers; falls back on it if no SIMD kernel fits.
#[derive(Clone, Debug)]
pub struct Model {
    lanes: usize,
    word_samples: usize,
    engine: Engine,
    /// For each symbol of the latest run; more may follow them.
    pub estimates: Vec<i32>,
    pub decisions: Vec<i32>,
}

#[derive(Clone, Debug)]
enum Engine {
    Vectors(Box<Linear>),
    Plain(Box<model::Model>),
}

impl Model {
    pub fn new(block: &Equalizer, path: Path) -> Self {
        Self {
            lanes: block.lanes,
            word_samples: block.word_samples(),
            engine: match Linear::fits(block) {
                true => Engine::Vectors(Box::new(Linear::new(block, path))),
                false => Engine::Plain(Box::new(model::Model::new(block))),
            },
            estimates: Vec::new(),
            decisions: Vec::new(),
        }
    }

    /// Takes words of `samples` under one `schedule`, with the Gray codes `sent` in training. Stops
    /// at their end or when `proceed` returns false, and returns the number of words taken.
    #[inline]
    pub fn run(
        &mut self,
        samples: &[i64],
        schedule: &Schedule,
        sent: &[u8],
        mut proceed: impl FnMut(Status) -> bool,
    ) -> usize {
        let (lanes, words) = (self.lanes, samples.len() / self.word_samples);
        let room = self.estimates.len().max(words * lanes + crate::simd::WIDTH);
        self.estimates.resize(room, 0);
        self.decisions.resize(room, 0);
        let (estimates, decisions) = (&mut self.estimates[..], &mut self.decisions[..]);
        let plain = match &mut self.engine {
            Engine::Vectors(linear) => {
                linear.load(samples, schedule.train.then_some(sent));
                return linear.run(words, schedule, (estimates, decisions), proceed);
            }
            Engine::Plain(plain) => plain,
        };
        for (word, samples) in samples.chunks_exact(self.word_samples).enumerate() {
            plain.step(samples, schedule, &sent[word * lanes..][..lanes]);
            for lane in 0..lanes {
                estimates[word * lanes + lane] = plain.estimates[lane] as i32;
                decisions[word * lanes + lane] = plain.decisions.finals[lane].into();
            }
            if !proceed(plain.status) {
                return word + 1;
            }
        }
        words
    }

    /// The coefficients that will filter the next word.
    pub fn coefficients(&self) -> Coefficients<f64> {
        match &self.engine {
            Engine::Vectors(linear) => linear.coefficients(),
            Engine::Plain(plain) => plain.coefficients(),
        }
    }
}
