//! The two receivers that can be measured, behind one face.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::score::Scorer;
use crate::cores::receiver::Receiver;
use crate::cores::receiver::model::Model;
use crate::reference::{self, Parameters, Symbol};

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
pub enum Running {
    Model { model: Box<Model>, in_payload: bool },
    Reference { receiver: Box<reference::Receiver>, samples: Vec<f64>, payload_start: usize },
}

impl Running {
    pub fn new(engine: Engine, plan: &Receiver) -> Self {
        match engine {
            Engine::Model => Self::Model { model: Box::new(Model::new(plan)), in_payload: false },
            Engine::Reference => Self::Reference {
                receiver: Box::new(reference::Receiver::new(Parameters::from(plan))),
                samples: Vec::new(),
                payload_start: plan.frame.payload_start(),
            },
        }
    }

    /// Takes the word of ADC codes that starts at `time`, and hands its payload to `scorer`.
    pub fn step(&mut self, word: &[i64], time: u64, scorer: &mut Scorer) {
        match self {
            Self::Model { model, in_payload } => {
                model.step(word);
                if !model.advanced {
                    return;
                }
                let payload = model.payload();
                // A payload has no gaps, and a training lies between any two.
                if !payload.is_empty() && !*in_payload {
                    scorer.begin(time);
                }
                *in_payload = !payload.is_empty();
                scorer.take(time, payload);
            }
            Self::Reference { receiver, samples, payload_start } => {
                samples.clear();
                samples.extend(word.iter().map(|&code| code as f64));
                receiver.push(samples, |Symbol { position, code, .. }| {
                    if position == *payload_start {
                        scorer.begin(time);
                    }
                    scorer.take(time, &[code]);
                });
            }
        }
    }
}
