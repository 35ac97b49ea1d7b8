//! The floating-point reference.

use super::plain::Plain;
use super::{Known, equalizer_input};
use crate::contract::receiver::{Batch, Status, SymbolReceiver};
use crate::error::Result;
use crate::links::pam::Receiver;
use crate::links::pam::reference::demapper::Demapper;
use crate::links::pam::reference::equalizer::Equalizer;
use crate::links::pam::reference::{self, Parameters};
use crate::numeric::Format;

/// The whole reference receiver, which knows only the design's own frames.
pub struct Whole {
    plan: Receiver,
    receiver: reference::Receiver,
    /// The samples so far.
    taken: u64,
    /// How far the timing loop moved during payloads, and over how many symbols.
    moved: f64,
    span: f64,
}

impl Whole {
    pub fn new(plan: &Receiver) -> Self {
        let receiver = reference::Receiver::new(Parameters::from(plan));
        Self { plan: plan.clone(), receiver, taken: 0, moved: 0.0, span: 0.0 }
    }
}

impl SymbolReceiver for Whole {
    fn input(&self) -> (Format, usize) {
        self.plan.input()
    }

    fn push(&mut self, codes: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Result<()> {
        let (adc, frame, lanes) = (self.plan.adc(), self.plan.frame, self.plan.lanes() as u64);
        let (width, rate) = (self.plan.word_samples() as u64, adc.samples_per_symbol.to_f64());
        let filter = adc.pulse.map_or(0.5, |pulse| pulse.span as f64 / 2.0 + 1.0);
        let (delay, mut symbols) = (filter + self.plan.equalizer.lead() as f64, Vec::new());
        for &code in codes {
            let (headers, slide) = (self.receiver.headers, self.receiver.slide());
            self.receiver.push(&[code as f64], |symbol| symbols.push(symbol));
            self.taken += 1;
            let (receiver, has_header) = (&self.receiver, self.receiver.headers > headers);
            if symbols.is_empty() && !has_header {
                continue;
            }
            let now = self.taken as f64 / rate;
            let mut give = |codes: &[u8], estimate, status| {
                deliver(&Batch {
                    codes,
                    soft: &|_| estimate,
                    coefficients: &|| receiver.coefficients(),
                    index: (now - delay) as usize,
                    centre: now - delay,
                    given_at: [(self.taken - 1) / width * lanes; 2],
                    status: Status { inverted: receiver.inverted, ..status },
                });
            };
            if !symbols.is_empty() && !has_header {
                self.moved += receiver.slide() - slide;
                self.span += symbols.len() as f64;
            }
            for symbol in symbols.drain(..) {
                let opens_payload = symbol.position == frame.payload_start();
                let ends_frame = symbol.position + 1 == frame.length;
                let status =
                    Status { opens_payload, ends_frame, locked: true, ..Status::default() };
                give(&[symbol.code], symbol.estimate, status);
            }
            if has_header {
                give(&[], 0.0, Status { header_at: Some(now), ..Status::default() });
            }
        }
        Ok(())
    }

    fn clock_offset_ppm(&self) -> Option<f64> {
        (self.plan.recovery.is_some() && self.span > 0.0).then(|| 1e6 * self.moved / self.span)
    }
}

/// The reference equaliser behind the model's front end, for training on known symbols.
pub struct BehindModel<'a> {
    front_end: Plain<'a>,
    equalizer: Equalizer<f64>,
    known: &'a Known,
    /// The mean squared error over the second half of the training.
    error_power: f64,
}

impl<'a> BehindModel<'a> {
    pub fn new(plan: &Receiver, known: &'a Known) -> Self {
        let (front_end, equalizer) = (
            Plain::new(plan, Some(known)),
            Equalizer::new(&plan.equalizer, plan.frame.precoding()),
        );
        Self { front_end, equalizer, known, error_power: 0.0 }
    }
}

impl SymbolReceiver for BehindModel<'_> {
    fn input(&self) -> (Format, usize) {
        self.front_end.input()
    }

    fn push(&mut self, codes: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Result<()> {
        let Self { front_end, equalizer, known, error_power } = self;
        let (demapper, judged) =
            (Demapper::new(front_end.receiver.frame.pam), known.codes.len() / 2);
        let lead = front_end.receiver.equalizer.lead();
        for word in codes.chunks_exact(front_end.receiver.word_samples()) {
            let mut of_model = None;
            let taken =
                front_end.step(word, &mut |batch| of_model = Some((batch.given_at, batch.status)));
            let Some(((first, centre), (given_at, status))) = taken.zip(of_model) else { continue };
            let block = &front_end.receiver.equalizer;
            let samples = equalizer_input(&front_end.receiver, &front_end.driver.model);
            for (lane, samples) in samples.chunks(block.spacing).enumerate() {
                let (index, estimate) =
                    ((first + lane).saturating_sub(lead), equalizer.filter(samples));
                let decision = equalizer.decide();
                if let Some(code) = known.code(index) {
                    let sent = demapper.amplitude_of(code);
                    equalizer.train(sent);
                    if index + judged >= known.end() {
                        *error_power += (sent - estimate).powi(2) / judged as f64;
                    }
                } else if index >= known.end() {
                    equalizer.follow(decision.amplitude, *error_power);
                    let (opens_payload, inverted) = (index == known.end(), status.inverted);
                    deliver(&Batch {
                        codes: &[decision.code],
                        soft: &|_| estimate,
                        coefficients: &|| equalizer.coefficients(),
                        index,
                        centre: centre + lane as f64,
                        given_at,
                        status: Status {
                            opens_payload,
                            locked: true,
                            inverted,
                            ..Status::default()
                        },
                    });
                }
            }
        }
        Ok(())
    }

    fn clock_offset_ppm(&self) -> Option<f64> {
        self.front_end.clock_offset_ppm()
    }
}
