//! The fast model of the down-sampler.

use super::Downsampler;
use crate::numeric::Tape;

#[derive(Clone, Debug)]
pub struct Model {
    block: Downsampler,
    samples: Tape<i32>,
    /// One sum for each sample of the batch.
    pub sums: Vec<i32>,
}

impl Model {
    pub fn new(block: &Downsampler) -> Self {
        Self { block: *block, samples: Tape::new(block.phases - 1, 0), sums: Vec::new() }
    }

    /// Takes a batch of whole words, with `PHASES` samples in a symbol.
    #[inline(always)]
    pub fn run<const PHASES: usize>(&mut self, codes: &[i64]) {
        for (sample, &code) in self.samples.advance(codes.len()).iter_mut().zip(codes) {
            *sample = code as i32;
        }
        self.sums.resize(codes.len(), 0);
        let samples = self.samples.all();
        if self.block.summed == 1 {
            return self.sums.copy_from_slice(&samples[PHASES - 1..]);
        }
        for (sum, run) in self.sums.iter_mut().zip(samples.windows(PHASES)) {
            *sum = run.iter().sum();
        }
    }

    /// Writes the symbols, or T/2-spaced values, at `phase`, starting from `word` of the batch.
    #[inline(always)]
    pub fn symbols(&self, word: usize, phase: usize, symbols: &mut [i32]) {
        let Downsampler { lanes, phases, summed, halves, .. } = self.block;
        let first = word * lanes * phases;
        if halves {
            let halves = self.samples.all()[first + phase..].chunks_exact(phases / 2);
            for (symbol, half) in symbols.iter_mut().zip(halves) {
                *symbol =
                    if summed == 1 { half[half.len() - 1] } else { 2 * half.iter().sum::<i32>() };
            }
        } else {
            for (symbol, sums) in symbols.iter_mut().zip(self.sums[first..].chunks_exact(phases)) {
                *symbol = sums[phase];
            }
        }
    }
}
