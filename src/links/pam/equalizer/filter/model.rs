//! The golden model of the filter.

use crate::dsp::Window;
use crate::dsp::pfir::{self, Pfir};
use crate::links::pam::equalizer::volterra::{self, Volterra};
use crate::links::pam::equalizer::{Equalizer, Samples, Update};
use crate::links::pam::front_end::Normalizer;
use crate::numeric::{Delay, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    pfir: Pfir,
    volterra: Volterra,
    needs_signs: bool,
    window: Window,
    normalized: Window,
    /// The folded taps, on their way to the multipliers.
    folded: Delay<Vec<i64>>,
    /// The latest word's regressors: its normalised samples with their history, or for sign-data
    /// LMS their signs; and the Volterra terms.
    pub regressors: Vec<i64>,
    pub terms: Vec<i64>,
}

impl Model {
    pub fn new(block: &Equalizer) -> Self {
        let (pfir, window) =
            (block.pfir(), Window::new(block.word_samples(), block.realloc().history));
        Self {
            pfir,
            volterra: block.volterra(),
            needs_signs: block.update == Update::SignData,
            normalized: window.clone(),
            window,
            folded: Delay::new(block.fold_lag(), vec![0; block.taps]),
            regressors: vec![0; pfir.window()],
            terms: vec![0; block.lanes * block.kernels.len()],
        }
    }

    /// Takes one word of `samples`, and gives each lane's `soft` value.
    pub fn step(&mut self, samples: Samples, weights: &[i64], bias: i64, soft: &mut [i64]) {
        let (taps, kernels) = weights.split_at(self.pfir.taps);
        let window = self.window.step(samples.symbols);
        pfir::model::filter(&self.pfir, window, self.folded.oldest(), bias, soft);
        let dropped = self.volterra.sample.frac() + Normalizer::GAIN.frac() - self.pfir.tap.frac();
        for (folded, tap) in self.folded.recycle().iter_mut().zip(taps) {
            *folded = Rounding::Floor.shift(tap * samples.gain, dropped);
        }

        let normalized = self.normalized.step(samples.normalized);
        volterra::model::expand(&self.volterra, normalized, &mut self.terms);
        volterra::model::weigh(&self.volterra, &self.terms, kernels, soft);
        for (regressor, (&sample, &normalized)) in
            self.regressors.iter_mut().zip(window.iter().zip(normalized))
        {
            let sign = if (sample < 0) == (samples.gain < 0) { 1 } else { -1 };
            *regressor = if self.needs_signs { sign } else { normalized };
        }
    }
}
