//! What goes on inside a receiver: its eye, levels, spectrum, taps and latency.

mod convergence;
mod draw;
mod equalized_eye;
mod eye;
mod spectrum;
#[cfg(test)]
mod tests;

use super::Receiver;
use super::receiver::model::Model;
use crate::dsp::Coefficients;
use crate::report::Report;
pub use convergence::Convergence;
use equalized_eye::EqualizedEye;
use eye::Eye;
use spectrum::Spectrum;

/// The histogram spans this far to either side; the outer levels are at 1.
const LEVEL_REACH: f64 = 2.0;
const LEVEL_BINS: usize = 256;
/// The coefficients are noted at this interval in words of payload.
const NOTED_WORDS: usize = 64;

/// Runs the model on ADC `codes`, which should hold a frame, and adds its figures to `report`.
pub fn add(report: &mut Report, receiver: &Receiver, codes: &[i64]) {
    Signals::of(receiver, codes).add_to(report);
}

/// Watches a model word by word, in memory that does not grow with the run.
#[derive(Clone, Debug)]
pub struct Signals {
    receiver: Receiver,
    eye: Eye,
    spectrum: Spectrum,
    /// The equaliser's outputs in each bin, over the payload.
    levels: Vec<u64>,
    equalized_eye: EqualizedEye,
    convergence: Convergence,
    /// As they were in the last payload.
    coefficients: Option<Coefficients<f64>>,
    payload_words: usize,
}

impl Signals {
    pub fn new(receiver: &Receiver) -> Self {
        // The first acquisition, and as much of the data again.
        let followed = (2 * receiver.framing.lead_in(receiver)).min(receiver.frame.length);
        Self {
            receiver: receiver.clone(),
            eye: Eye::new(&receiver.downsampler),
            spectrum: Spectrum::default(),
            levels: vec![0; LEVEL_BINS],
            equalized_eye: EqualizedEye::new(receiver),
            convergence: Convergence::new(receiver, followed),
            coefficients: None,
            payload_words: 0,
        }
    }

    fn of(receiver: &Receiver, codes: &[i64]) -> Self {
        let (mut model, mut signals) = (Model::new(receiver), Self::new(receiver));
        for word in codes.chunks_exact(receiver.word_samples()) {
            model.step(word);
            signals.observe(word, &model);
        }
        signals
    }

    /// Records the state of `model`, which has just stepped on `samples`.
    pub fn observe(&mut self, samples: &[i64], model: &Model) {
        let (sample, fine) = (self.receiver.adc().sample, self.receiver.equalizer.fine());
        self.spectrum.observe(samples.iter().map(|&code| sample.real(code)));
        if !model.advanced {
            return;
        }
        let payload = model.core.schedule.payload.clone();
        self.eye.observe(&model.core.downsampler, !payload.is_empty());
        for &estimate in &model.core.equalizer.estimates[payload] {
            let share = (fine.real(estimate) + LEVEL_REACH) / (2.0 * LEVEL_REACH);
            self.levels[((share * LEVEL_BINS as f64) as usize).min(LEVEL_BINS - 1)] += 1;
        }
        self.equalized_eye.observe(model);
        self.convergence.observe(model);
        if !model.core.schedule.payload.is_empty() {
            // Reading them takes a while, and they move slowly.
            if self.payload_words.is_multiple_of(NOTED_WORDS) || model.core.schedule.last {
                self.coefficients = Some(model.core.equalizer.coefficients());
            }
            self.payload_words += 1;
        }
    }

    /// These signals, of a run that started from the taps which `earlier` runs had trained.
    pub fn after(self, earlier: Option<Convergence>) -> Self {
        Self { convergence: self.convergence.after(earlier), ..self }
    }
}
