//! The golden model of the matched filter and resampler.

use super::Resampler;
use crate::dsp::Window;
use crate::numeric::{Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: Resampler,
    filters: Vec<(usize, Vec<i64>)>,
    samples: Window,
    filtered: Vec<i64>,
    neighbours: Window,
    /// Four for each lane.
    pub outputs: Vec<i64>,
}

impl Model {
    pub fn new(block: &Resampler) -> Self {
        Self {
            block: *block,
            filters: filters(block),
            samples: Window::new(block.word_samples(), block.history()),
            filtered: vec![0; 2 * block.lanes],
            neighbours: Window::new(2 * block.lanes, 3),
            outputs: vec![0; Resampler::PHASES * block.lanes],
        }
    }

    /// Takes one word of ADC codes.
    pub fn step(&mut self, samples: &[i64]) {
        let output = self.block.output();
        let narrow = |raw, frac| output.narrow(raw, frac, Rounding::Floor, Overflow::Saturate);
        let frac = self.block.sample().frac() + self.block.coefficient_frac();
        let window = self.samples.step(samples);
        for (filtered, (first, taps)) in self.filtered.iter_mut().zip(&self.filters) {
            *filtered =
                narrow(taps.iter().zip(&window[*first..]).map(|(tap, x)| tap * x).sum(), frac);
        }

        let [inner, outer] = Resampler::MIDPOINT;
        for (pair, y) in
            self.outputs.chunks_mut(2).zip(self.neighbours.step(&self.filtered).windows(4))
        {
            let midpoint = outer * y[0] + inner * y[1] + inner * y[2] + outer * y[3];
            pair[0] = narrow(midpoint, output.frac() + Resampler::MIDPOINT_FRAC);
            pair[1] = y[2];
        }
    }
}

/// For each filter output of a word, its first sample in the window and its coefficients.
pub fn filters(block: &Resampler) -> Vec<(usize, Vec<i64>)> {
    let ratio = block.samples_per_symbol;
    let (coefficients, stride) = (block.coefficients(), 2 * ratio.denominator());
    let filter = |output: usize| {
        let (newest, phase) =
            (output * ratio.numerator() / stride, output * ratio.numerator() % stride);
        let taps: Vec<i64> = coefficients[phase..].iter().step_by(stride).rev().copied().collect();
        (block.history() + newest + 1 - taps.len(), taps)
    };
    (0..2 * block.lanes).map(filter).collect()
}
