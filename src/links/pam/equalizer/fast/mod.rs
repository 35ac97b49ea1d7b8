//! The fast model of the equaliser.

mod arithmetic;
mod compact;
mod feedback;
mod general;
mod input;
mod rule;
#[cfg(test)]
mod tests;
mod watch;

use super::{Equalizer, Status, model};
use crate::dsp::Coefficients;
use crate::links::pam::Schedule;
use crate::links::pam::detector::Choice;
use crate::simd::{Path, WIDTH};

/// Some words of the equaliser's input: [`super::Samples`], with a gain for each word. The gains
/// have one sign, and `normalized` is read only if [`Equalizer::takes_normalized`].
#[derive(Clone, Copy, Debug)]
pub struct Samples<'a> {
    pub symbols: &'a [i32],
    pub gains: &'a [i32],
    pub normalized: &'a [i32],
}

/// Equals [`model::Model`] with zero run-time registers; falls back on it if no kernel fits.
#[derive(Clone, Debug)]
pub struct Model {
    lanes: usize,
    has_finals: bool,
    engine: Engine,
    outputs: Outputs,
}

#[derive(Clone, Debug)]
enum Engine {
    Compact(Box<compact::Kernel>),
    General(Box<general::Kernel>),
    Plain(Box<model::Model>),
}

/// For each symbol of the latest run; more may follow them.
#[derive(Clone, Debug, Default)]
struct Outputs {
    estimates: Vec<i32>,
    early: Vec<i32>,
    /// Empty for a plain slicer, whose early decisions are final.
    finals: Vec<i32>,
}

impl Model {
    pub fn new(block: &Equalizer, path: Path) -> Self {
        let engine = if compact::Kernel::fits(block) {
            Engine::Compact(Box::new(compact::Kernel::new(block, path)))
        } else if general::Kernel::fits(block) {
            Engine::General(Box::new(general::Kernel::new(block, path)))
        } else {
            Engine::Plain(Box::new(model::Model::new(block)))
        };
        let has_finals = matches!(engine, Engine::Plain(_)) || !block.only_slices();
        Self { lanes: block.lanes, has_finals, engine, outputs: Outputs::default() }
    }

    /// Takes words of `samples` under one `schedule`, with the Gray codes `sent` in training. Stops
    /// at their end or when `proceed` returns false, and returns the number of words taken.
    #[inline]
    pub fn run(
        &mut self,
        samples: Samples,
        schedule: &Schedule,
        sent: &[u8],
        proceed: impl FnMut(Status) -> bool,
    ) -> usize {
        let outputs = &mut self.outputs;
        let room = samples.gains.len() * self.lanes + WIDTH;
        if outputs.early.len() < room {
            outputs.estimates.resize(room, 0);
            outputs.early.resize(room, 0);
            if self.has_finals {
                outputs.finals.resize(room, 0);
            }
        }
        match &mut self.engine {
            Engine::Compact(kernel) => kernel.run(samples, schedule, sent, outputs, proceed),
            Engine::General(kernel) => kernel.run(samples, schedule, sent, outputs, proceed),
            Engine::Plain(plain) => step_through(plain, samples, schedule, sent, outputs, proceed),
        }
    }

    /// The outputs of the latest run, at the scale of [`Equalizer::fine`].
    pub fn estimates(&self) -> &[i32] {
        &self.outputs.estimates
    }

    pub fn early(&self) -> &[i32] {
        &self.outputs.early
    }

    pub fn finals(&self) -> &[i32] {
        if self.outputs.finals.is_empty() { &self.outputs.early } else { &self.outputs.finals }
    }

    /// The coefficients that will filter the next word.
    pub fn coefficients(&self) -> Coefficients<f64> {
        match &self.engine {
            Engine::Compact(kernel) => kernel.coefficients(),
            Engine::General(kernel) => kernel.coefficients(),
            Engine::Plain(plain) => plain.coefficients(),
        }
    }
}

impl Equalizer {
    /// Whether its detector is a slicer with even levels and no feedback.
    fn only_slices(&self) -> bool {
        self.detector == Choice::Slicer && self.feedback_taps == 0 && !self.learns_levels
    }
}

/// [`Model::run`] on the `plain` model.
fn step_through(
    plain: &mut model::Model,
    samples: Samples,
    schedule: &Schedule,
    sent: &[u8],
    outputs: &mut Outputs,
    mut proceed: impl FnMut(Status) -> bool,
) -> usize {
    let (words, lanes) = (samples.gains.len(), plain.estimates.len());
    let [symbols, normalized] = [samples.symbols, samples.normalized]
        .map(|values| Vec::from_iter(values.iter().map(|&value| i64::from(value))));
    let width = symbols.len() / words.max(1);
    for (word, &gain) in samples.gains.iter().enumerate() {
        let (span, first) = (word * width..(word + 1) * width, word * lanes);
        let (symbols, normalized) = (&symbols[span.clone()], &normalized[span]);
        let samples = super::Samples { symbols, gain: gain.into(), normalized };
        plain.step(samples, schedule, sent.get(first..).unwrap_or_default());
        for lane in 0..lanes {
            outputs.estimates[first + lane] = plain.estimates[lane] as i32;
            outputs.early[first + lane] = plain.decisions.early[lane].into();
            outputs.finals[first + lane] = plain.decisions.finals[lane].into();
        }
        if !proceed(plain.status) {
            return word + 1;
        }
    }
    words
}
