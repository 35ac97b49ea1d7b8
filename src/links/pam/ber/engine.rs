//! The two receivers that can be measured, behind one face.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::score::Scorer;
use crate::links::pam::receiver::model::Model;
use crate::links::pam::receiver::{Receiver, fast};
use crate::links::pam::reference::{self, Parameters, Symbol};
use crate::simd::Path;

/// What receives the signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    /// The bit-true model of the Verilog
    Model,
    /// A serial receiver in floating point, behind the same ADC
    Reference,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Model => "bit-true model",
            Self::Reference => "floating-point reference",
        })
    }
}

/// An engine since its reset.
pub struct Running {
    kind: Kind,
    lanes: u64,
    word_samples: usize,
    in_payload: bool,
    /// The symbols that its samples have spanned.
    pub time: u64,
}

enum Kind {
    Tuned(Box<fast::Model>),
    /// For a timing loop.
    Plain(Box<Model>),
    Reference {
        receiver: Box<reference::Receiver>,
        samples: Vec<f64>,
        payload_start: usize,
    },
}

impl Running {
    pub fn new(engine: Engine, plan: &Receiver) -> Self {
        let kind = match engine {
            Engine::Model => match fast::Model::new(plan, Path::chosen()) {
                Some(model) => Kind::Tuned(Box::new(model)),
                None => Kind::Plain(Box::new(Model::new(plan))),
            },
            Engine::Reference => Kind::Reference {
                receiver: Box::new(reference::Receiver::new(Parameters::from(plan))),
                samples: Vec::new(),
                payload_start: plan.frame.payload_start(),
            },
        };
        let (lanes, word_samples) = (plan.lanes() as u64, plan.word_samples());
        Self { kind, lanes, word_samples, in_payload: false, time: 0 }
    }

    /// Takes the whole words out of some ADC `codes`, and hands their payload to `scorer`.
    pub fn take(&mut self, codes: &mut Vec<i64>, scorer: &mut Scorer) {
        let (lanes, count) = (self.lanes, codes.len() / self.word_samples);
        let used = &codes[..count * self.word_samples];
        let words = used.chunks(self.word_samples).zip((self.time..).step_by(lanes as usize));
        let mut deliver = |first: u64, last: u64, payload: &[u8]| {
            // A payload has no gaps, and a training lies between any two.
            if !payload.is_empty() && !self.in_payload {
                scorer.begin(first);
            }
            self.in_payload = !payload.is_empty();
            scorer.take(last, payload);
        };
        match &mut self.kind {
            Kind::Tuned(model) => model.push(used, None, &mut |run| {
                let time = |word: usize| word as u64 * lanes;
                deliver(time(run.words.start), time(run.words.end - 1), run.codes());
            }),
            Kind::Plain(model) => words.for_each(|(word, time)| {
                model.step(word);
                if model.advanced {
                    deliver(time, time, model.payload());
                }
            }),
            Kind::Reference { receiver, samples, payload_start } => {
                words.for_each(|(word, time)| {
                    samples.clear();
                    samples.extend(word.iter().map(|&code| code as f64));
                    receiver.push(samples, |Symbol { position, code, .. }| {
                        if position == *payload_start {
                            scorer.begin(time);
                        }
                        scorer.take(time, &[code]);
                    });
                })
            }
        }
        codes.drain(..count * self.word_samples);
        self.time += count as u64 * lanes;
    }
}
