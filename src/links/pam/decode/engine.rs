//! The three receivers that can take a feed, behind one face.

use std::fmt;

use serde::Serialize;

use super::feed::{Driver, Feed};
use super::float::Float;
use super::rtl::Replay;
use crate::dsp::Coefficients;
use crate::error::Result;
use crate::links::pam::PamDesign;
use crate::links::pam::receiver::model::Model;
use crate::links::pam::receiver::{Receiver, fast};
use crate::links::pam::signals::Signals;
use crate::links::pam::timing::interpolator::Interpolator;
use crate::simd::Path;

/// The coefficients are noted every so many words of payload, and at a frame's end.
const NOTED_WORDS: usize = 64;

/// What receives the capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    /// The bit-true model of the Verilog
    Model,
    /// A serial receiver in floating point
    Reference,
    /// The generated Verilog, in Verilator
    Rtl,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Model => "bit-true model",
            Self::Reference => "floating-point reference",
            Self::Rtl => "Verilog",
        })
    }
}

/// One symbol of a payload.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    /// Its centre, in the feed's time.
    pub time: f64,
    /// The symbols that came before it, in the count of [`Known`](super::feed::Known).
    pub index: usize,
    /// The Gray code of the decision.
    pub code: u8,
    /// The equaliser's output, with the outer levels at -1 and 1.
    pub estimate: f64,
}

/// What a run leaves besides its symbols.
pub struct Run {
    /// As they were in the last payload.
    pub coefficients: Coefficients<f64>,
    pub inverted: bool,
    /// When the model accepted each header.
    pub headers: Vec<f64>,
    /// The mean rate at which the model's timing loop moved over the payloads, if it has one.
    pub clock_offset_ppm: Option<f64>,
    /// The model's.
    pub signals: Option<Signals>,
}

impl Engine {
    /// Runs the receiver of `design` from reset, and hands its payload to `deliver`.
    pub(super) fn run(
        self,
        design: &PamDesign,
        feed: &Feed,
        watch: bool,
        mut deliver: impl FnMut(Symbol),
    ) -> Result<Run> {
        let receiver = design.receiver();
        let mut replay = (self == Self::Rtl).then(|| Replay::new(design, feed)).transpose()?;
        let mut float = (self == Self::Reference).then(|| Float::new(receiver, feed));
        let (mut driver, mut slide) =
            (Driver::new(receiver, feed.known.as_ref()), Slide::default());
        let (fine, lead) = (receiver.equalizer.fine(), receiver.equalizer.lead());
        let mut run = Run {
            coefficients: receiver.equalizer.start.clone(),
            inverted: false,
            headers: Vec::new(),
            clock_offset_ppm: None,
            signals: watch.then(|| Signals::new(receiver)),
        };

        // Pictures and the other engines look inside the plain model after every word.
        if self == Self::Model
            && !watch
            && let Some(model) = fast::Model::new(receiver, Path::chosen())
        {
            run.take_in_batches(receiver, model, feed, deliver)?;
            return Ok(run);
        }

        feed.play(receiver, feed.words, |codes| {
            let (first, model) = (driver.step(codes), &driver.model);
            slide.observe(receiver, model);
            run.observe(receiver, first, slide.shift, codes, model);
            let lanes = first.map_or(0..0, |_| model.core.schedule.payload.clone());
            let first = first.unwrap_or(0);
            let time = centre(receiver, first, model.core.downsampler.phase) + slide.shift;
            let symbols = lanes.map(|lane| Symbol {
                time: time + lane as f64,
                index: first + lane - lead,
                code: model.core.codes[lane],
                estimate: fine.real(model.core.equalizer.estimates[lane]),
            });
            match (&mut replay, &mut float) {
                (Some(replay), _) => replay.record(codes, driver.reference(), symbols),
                (_, Some(float)) => float.step(codes, model, time, &mut deliver),
                (None, None) => symbols.for_each(&mut deliver),
            }
        })?;
        run.clock_offset_ppm = slide.offset_ppm();

        if let Some(replay) = replay {
            replay.simulate()?.into_iter().for_each(deliver);
        }
        if let Some(float) = float {
            float.report(&mut run);
        }
        Ok(run)
    }
}

impl Run {
    fn take_in_batches(
        &mut self,
        receiver: &Receiver,
        mut model: fast::Model,
        feed: &Feed,
        mut deliver: impl FnMut(Symbol),
    ) -> Result<()> {
        let (lanes, lead) = (receiver.slots(), receiver.equalizer.lead());
        let unit = receiver.equalizer.fine().real(1);
        let known = feed.known.as_ref().filter(|_| receiver.reference_port);
        let reference = |symbol| known?.at_port(symbol, lanes);
        let mut take = |run: fast::Run| {
            let last_word = run.words.end - 1;
            if run.accepted() {
                self.headers.push((last_word * lanes) as f64);
            }
            if !run.payload.is_empty() {
                self.inverted = run.inverted();
                if run.last || last_word.is_multiple_of(NOTED_WORDS) {
                    self.coefficients = run.coefficients();
                }
            }
            let first = run.words.start * lanes;
            let time = centre(receiver, first, run.phase());
            for (at, (&code, &raw)) in
                run.payload.clone().zip(run.codes().iter().zip(run.estimates()))
            {
                let estimate = f64::from(raw) * unit;
                deliver(Symbol {
                    time: time + at as f64,
                    index: first + at - lead,
                    code,
                    estimate,
                });
            }
        };
        // A batch ends with each word whose coefficients are noted.
        let (mut batch, mut word) = (Vec::new(), 0_usize);
        feed.play(receiver, feed.words, |codes| {
            batch.extend_from_slice(codes);
            if word.is_multiple_of(NOTED_WORDS) || word + 1 == feed.words {
                model.push(&batch, known.map(|_| &reference as _), &mut take);
                batch.clear();
            }
            word += 1;
        })
    }

    fn observe(
        &mut self,
        receiver: &Receiver,
        first: Option<usize>,
        shift: f64,
        codes: &[i64],
        model: &Model,
    ) {
        if let Some(signals) = &mut self.signals {
            signals.observe(codes, model);
        }
        let Some(first) = first else { return };
        if model.core.frame_control.accepted {
            self.headers.push(first as f64 + shift);
        }
        if !model.payload().is_empty() {
            self.inverted = model.core.normalizer.inverted();
            if model.core.schedule.last || (first / receiver.slots()).is_multiple_of(NOTED_WORDS) {
                self.coefficients = model.core.equalizer.coefficients();
            }
        }
    }
}

/// How far a timing loop has moved the symbols from the feed's time.
#[derive(Default)]
struct Slide {
    /// The symbols that it has left out of its words, less those that it has added.
    slips: f64,
    shift: f64,
    /// Its movement while the core held payload, and the time that took.
    moved: f64,
    span: f64,
}

impl Slide {
    fn observe(&mut self, receiver: &Receiver, model: &Model) {
        let (Some(plan), Some(timing)) = (&receiver.tracking, &model.tracking) else { return };
        let (aim, lanes) = (timing.loop_filter.aim(), receiver.lanes() as f64);
        let period = (plan.interpolator.phases << Interpolator::POSITION_FRAC) as f64;
        self.slips += lanes - aim.count as f64;
        let shift = self.slips + aim.position as f64 / period - 1.0;
        if !model.core.schedule.payload.is_empty() {
            (self.moved, self.span) = (self.moved + shift - self.shift, self.span + lanes);
        }
        self.shift = shift;
    }

    fn offset_ppm(&self) -> Option<f64> {
        (self.span > 0.0).then(|| 1e6 * self.moved / self.span)
    }
}

/// The centre of the symbol that leaves the equaliser as the down-sampler completes `symbol`.
fn centre(receiver: &Receiver, symbol: usize, phase: usize) -> f64 {
    let (adc, phases) = (receiver.adc(), receiver.downsampler.phases as f64);
    let end = symbol as f64 - receiver.equalizer.lead() as f64 + (phase + 1) as f64 / phases;
    match adc.pulse {
        None => end - 0.5,
        Some(pulse) => end - 1.0 - pulse.span as f64 / 2.0 + 0.5 / adc.samples_per_symbol.to_f64(),
    }
}
