//! A feed through the floating-point reference.

use super::engine::{Run, Symbol};
use super::feed::{self, Feed, Known};
use crate::links::pam::receiver::Receiver;
use crate::links::pam::receiver::model::Model;
use crate::links::pam::reference::demapper::Demapper;
use crate::links::pam::reference::equalizer::Equalizer;
use crate::links::pam::reference::{self, Parameters};

pub struct Float<'a> {
    plan: &'a Receiver,
    kind: Kind<'a>,
    /// The samples or the symbols so far.
    taken: usize,
}

enum Kind<'a> {
    /// The whole reference receiver, which knows only the design's own frames.
    Whole(Box<reference::Receiver>),
    /// Its equaliser behind the model's front end, with the error power of the later training.
    Equalizer { equalizer: Box<Equalizer<f64>>, known: &'a Known, error_power: f64 },
}

impl<'a> Float<'a> {
    pub fn new(plan: &'a Receiver, feed: &'a Feed) -> Self {
        let kind = match &feed.known {
            None => Kind::Whole(Box::new(reference::Receiver::new(Parameters::from(plan)))),
            Some(known) => {
                let equalizer = Box::new(Equalizer::from(&plan.equalizer));
                Kind::Equalizer { equalizer, known, error_power: 0.0 }
            }
        };
        Self { plan, kind, taken: 0 }
    }

    /// Takes the word that `model` has just taken; its first output is centred on `time`.
    pub fn step(&mut self, codes: &[i64], model: &Model, time: f64, mut give: impl FnMut(Symbol)) {
        let (adc, block) = (self.plan.adc(), &self.plan.equalizer);
        match &mut self.kind {
            Kind::Whole(receiver) => {
                let filter = adc.pulse.map_or(0.5, |pulse| pulse.span as f64 / 2.0 + 1.0);
                for &code in codes {
                    self.taken += 1;
                    let now = self.taken as f64 / adc.samples_per_symbol.to_f64();
                    let time = now - filter - block.lead() as f64;
                    receiver.push(&[adc.sample.real(code)], |symbol| {
                        give(Symbol {
                            time,
                            index: time as usize,
                            code: symbol.code,
                            estimate: symbol.estimate,
                        });
                    });
                }
            }
            Kind::Equalizer { .. } if !model.advanced => {}
            Kind::Equalizer { equalizer, known, error_power } => {
                let demapper = Demapper::new(block.pam);
                let samples = feed::equalizer_input(self.plan, model);
                for (lane, samples) in samples.chunks(block.spacing).enumerate() {
                    let symbol = self.taken.saturating_sub(block.lead());
                    self.taken += 1;
                    let estimate = equalizer.filter(samples);
                    if let Some(code) = known.code(symbol) {
                        let (sent, judged) = (demapper.amplitude_of(code), known.codes.len() / 2);
                        equalizer.train(sent);
                        if symbol + judged >= known.end() {
                            *error_power += (sent - estimate).powi(2) / judged as f64;
                        }
                    } else if symbol >= known.end() {
                        let decision = demapper.decide(estimate);
                        // Decisions that are often wrong would lead the taps astray.
                        match *error_power < (block.pam.margin() / 2.0).powi(2) {
                            true => equalizer.track(decision.amplitude),
                            false => equalizer.hold(decision.amplitude),
                        }
                        let (time, code) = (time + lane as f64, decision.code);
                        give(Symbol { time, index: symbol, code, estimate });
                    }
                }
            }
        }
    }

    /// Puts its own results in place of the model's.
    pub fn report(&self, run: &mut Run) {
        match &self.kind {
            Kind::Whole(receiver) => {
                (run.coefficients, run.inverted) = (receiver.coefficients(), receiver.inverted);
            }
            Kind::Equalizer { equalizer, .. } => run.coefficients = equalizer.coefficients(),
        }
    }
}
