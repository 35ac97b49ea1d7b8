//! The golden model of the filter.

use crate::dsp::Window;
use crate::dsp::pfir::{self, Pfir};
use crate::links::pam::equalizer::Equalizer;
use crate::links::pam::equalizer::volterra::{self, Volterra};

#[derive(Clone, Debug)]
pub struct Model {
    pfir: Pfir,
    volterra: Volterra,
    /// The latest word's regressors: its samples with their history, and the Volterra terms.
    pub window: Window,
    pub terms: Vec<i64>,
}

impl Model {
    pub fn new(block: &Equalizer) -> Self {
        Self {
            pfir: block.pfir(),
            volterra: block.volterra(),
            window: Window::new(block.word_samples(), block.realloc().history),
            terms: vec![0; block.lanes * block.kernels.len()],
        }
    }

    /// Takes one word of `samples`, and gives each lane's `soft` value.
    pub fn step(&mut self, samples: &[i64], weights: &[i64], bias: i64, soft: &mut [i64]) {
        let window = self.window.step(samples);
        volterra::model::expand(&self.volterra, window, &mut self.terms);
        pfir::model::filter(&self.pfir, window, &self.terms, weights, bias, soft);
    }
}
