//! The golden model of the down-sampler.

use super::Downsampler;
use crate::dsp::Window;

#[derive(Clone, Debug)]
pub struct Model {
    phases: usize,
    summed: usize,
    halves: bool,
    window: Window,
    /// The phase in use.
    pub phase: usize,
    /// One sum for each sample of the word.
    pub sums: Vec<i64>,
    /// The sums, or the T/2-spaced values, at the phase in use.
    pub symbols: Vec<i64>,
}

impl Model {
    pub fn new(block: &Downsampler) -> Self {
        let samples = block.lanes * block.phases;
        Self {
            phases: block.phases,
            summed: block.summed,
            halves: block.halves,
            window: Window::new(samples, block.phases - 1),
            phase: 0,
            sums: vec![0; samples],
            symbols: vec![0; block.lanes << u32::from(block.halves)],
        }
    }

    /// Takes one word of ADC codes. A `new_phase` applies from this word on.
    pub fn step(&mut self, samples: &[i64], new_phase: Option<usize>) {
        self.phase = new_phase.unwrap_or(self.phase);
        let window = self.window.step(samples);
        for (sum, run) in
            self.sums.iter_mut().zip(window[self.phases - self.summed..].windows(self.summed))
        {
            *sum = run.iter().sum();
        }
        if self.halves {
            let halves = window[self.phase..].chunks_exact(self.phases / 2);
            for (symbol, half) in self.symbols.iter_mut().zip(halves) {
                *symbol = if self.summed == 1 {
                    half[half.len() - 1]
                } else {
                    2 * half.iter().sum::<i64>()
                };
            }
        } else {
            for (symbol, sums) in self.symbols.iter_mut().zip(self.sums.chunks(self.phases)) {
                *symbol = sums[self.phase];
            }
        }
    }
}
