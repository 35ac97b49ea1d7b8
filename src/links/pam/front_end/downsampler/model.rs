//! The golden model of the down-sampler.

use super::Downsampler;
use crate::dsp::Window;
use crate::numeric::Rounding;

#[derive(Clone, Debug)]
pub struct Model {
    block: Downsampler,
    window: Window,
    /// The phase in use.
    pub phase: usize,
    /// One sum for each sample of the word.
    pub sums: Vec<i64>,
    pub symbols: Vec<i64>,
}

impl Model {
    pub fn new(block: &Downsampler) -> Self {
        let samples = block.lanes * block.phases;
        Self {
            block: *block,
            window: Window::new(samples, block.phases - 1),
            phase: 0,
            sums: vec![0; samples],
            symbols: vec![0; block.values()],
        }
    }

    /// Takes one word of ADC codes, with its phase and its offset.
    pub fn step(&mut self, samples: &[i64], phase: usize, offset: i64) {
        let Downsampler { phases, summed, halves, bits, measured_bits, frac, .. } = self.block;
        let window = self.window.step(samples);
        for (sum, run) in self.sums.iter_mut().zip(window[phases - summed..].windows(summed)) {
            *sum = run.iter().map(|sample| sample >> (bits - measured_bits)).sum();
        }
        let parts = window[phase..].chunks_exact(phases >> u32::from(halves));
        for (symbol, part) in self.symbols.iter_mut().zip(parts) {
            let sum = match summed {
                1 => part[part.len() - 1],
                _ => part.iter().sum::<i64>() << u32::from(halves),
            };
            *symbol = Rounding::Floor.shift(sum, self.block.exact_frac() - frac) - offset;
        }
        self.phase = phase;
    }

    /// The latest word's sums of whole samples, one for each sample, with full scale at 1.
    pub fn waveform(&self) -> impl Iterator<Item = f64> {
        let Downsampler { phases, summed, .. } = self.block;
        let unit = libm::scalbn(1.0, -self.block.exact_frac());
        let runs = self.window.latest()[phases - summed..].windows(summed);
        runs.map(move |run| unit * run.iter().sum::<i64>() as f64)
    }
}
