//! The golden model of the normaliser.

use super::Normalizer;
use crate::numeric::{Overflow, Rounding};

/// What was measured on a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub mean: i64,
    pub level: i64,
    pub inverted: bool,
}

#[derive(Clone, Debug)]
pub struct Model {
    block: Normalizer,
    mean: i64,
    gain: i64,
    /// The normalised symbols.
    pub outputs: Vec<i64>,
}

impl Model {
    pub fn new(block: &Normalizer) -> Self {
        let gain = Normalizer::GAIN.quantize(1.0);
        Self { block: *block, mean: 0, gain, outputs: vec![0; block.lanes] }
    }

    /// Takes one word of symbols. New `settings` apply from this word on.
    pub fn step(&mut self, symbols: &[i64], settings: Option<Settings>) {
        if let Some(Settings { mean, level, inverted }) = settings {
            self.mean = mean;
            self.gain = self.block.gain_for(level) * if inverted { -1 } else { 1 };
        }
        let frac = self.block.estimator.sum.frac() + Normalizer::GAIN.frac();
        for (output, symbol) in self.outputs.iter_mut().zip(symbols) {
            let exact = (symbol - self.mean) * self.gain;
            *output = self.block.output.narrow(exact, frac, Rounding::Floor, Overflow::Saturate);
        }
    }

    /// Whether the signal is being inverted.
    pub fn inverted(&self) -> bool {
        self.gain < 0
    }
}
