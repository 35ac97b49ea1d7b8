//! What goes on inside a receiver: its eye, levels, spectrum, taps and latency.

mod draw;
mod eye;
mod spectrum;
#[cfg(test)]
mod tests;

use super::Receiver;
use super::receiver::model::Model;
use crate::report::Report;
use eye::Eye;
use spectrum::Spectrum;

/// The histogram spans this far to either side; the outer levels are at 1.
const LEVEL_REACH: f64 = 2.0;
const LEVEL_BINS: usize = 256;
/// How many times the taps are recorded for the convergence plot.
const TAP_RECORDS: usize = 200;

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
    /// The words since the equaliser first adapted.
    adapted_words: usize,
    /// Symbols since then, and the taps at that moment.
    taps: Vec<(usize, Vec<f64>)>,
}

impl Signals {
    pub fn new(receiver: &Receiver) -> Self {
        Self {
            receiver: receiver.clone(),
            eye: Eye::new(&receiver.downsampler),
            spectrum: Spectrum::default(),
            levels: vec![0; LEVEL_BINS],
            adapted_words: 0,
            taps: Vec::new(),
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
        if model.core.schedule.adapt || self.adapted_words > 0 {
            self.observe_taps(model);
        }
    }

    /// Follows the first training, and as much of the payload again.
    fn observe_taps(&mut self, model: &Model) {
        let (frame, lanes) = (&self.receiver.frame, self.receiver.slots());
        let words = (2 * frame.payload_start()).min(frame.length) / lanes;
        let is_due = self.adapted_words.is_multiple_of(words.div_ceil(TAP_RECORDS));
        if is_due && self.adapted_words < words {
            self.taps.push((self.adapted_words * lanes, model.core.equalizer.coefficients().taps));
        }
        self.adapted_words += 1;
    }
}
