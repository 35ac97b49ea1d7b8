//! The fast model of the down-sampler.

use super::Downsampler;
use crate::numeric::Tape;

/// The symbols whose partial sums are kept at a time.
const CHUNK: usize = 128;

#[derive(Clone, Debug)]
pub struct Model {
    block: Downsampler,
    samples: Tape<i32>,
    /// One sum for each sample of the batch.
    pub sums: Vec<i32>,
}

/// Calls a method that has the `length` of a run as a constant, so that its loops vectorise.
macro_rules! with_length {
    ($length:expr, $model:ident.$method:ident $arguments:tt) => {
        match $length {
            1 => $model.$method::<1> $arguments,
            2 => $model.$method::<2> $arguments,
            3 => $model.$method::<3> $arguments,
            4 => $model.$method::<4> $arguments,
            5 => $model.$method::<5> $arguments,
            6 => $model.$method::<6> $arguments,
            7 => $model.$method::<7> $arguments,
            8 => $model.$method::<8> $arguments,
            _ => unreachable!("a design has at most 8 samples in a symbol"),
        }
    };
}

impl Model {
    pub fn new(block: &Downsampler) -> Self {
        Self { block: *block, samples: Tape::new(block.phases - 1, 0), sums: Vec::new() }
    }

    /// Takes a batch of whole words.
    #[inline(always)]
    pub fn run<T: Copy + Into<i64>>(&mut self, codes: &[T]) {
        for (sample, &code) in self.samples.advance(codes.len()).iter_mut().zip(codes) {
            *sample = code.into() as i32;
        }
        self.sums.resize(codes.len(), 0);
        with_length!(self.block.summed, self.add_up())
    }

    #[inline(always)]
    fn add_up<const SUMMED: usize>(&mut self) {
        let Downsampler { phases, bits, measured_bits, .. } = self.block;
        let runs = self.samples.all()[phases - SUMMED..].windows(SUMMED);
        for (sum, run) in self.sums.iter_mut().zip(runs) {
            *sum = run.iter().map(|sample| sample >> (bits - measured_bits)).sum();
        }
    }

    /// Writes the `symbols` at `phase`, less the `offset`, starting from `word` of the batch.
    #[inline(always)]
    pub fn symbols(&self, word: usize, (phase, offset): (usize, i32), symbols: &mut [i32]) {
        let Downsampler { lanes, phases, halves, .. } = self.block;
        let samples = &self.samples.all()[word * lanes * phases + phase..];
        with_length!(phases >> u32::from(halves), self.parts(samples, offset, symbols))
    }

    #[inline(always)]
    fn parts<const LENGTH: usize>(&self, samples: &[i32], offset: i32, symbols: &mut [i32]) {
        let Downsampler { summed, halves, frac, .. } = self.block;
        let dropped = self.block.exact_frac() - frac - i32::from(halves && summed > 1);
        let (down, up) = (dropped.max(0), (-dropped).max(0));
        let scaled = move |sum: i32| (sum >> down << up) - offset;
        if summed == 1 {
            let parts = symbols.iter_mut().zip(samples.as_chunks::<LENGTH>().0);
            parts.for_each(|(symbol, part)| *symbol = scaled(part[LENGTH - 1]));
        } else if LENGTH == 4 {
            // Vectors add neighbours cheaply, and runs of four slowly.
            let mut pairs = [0; 2 * CHUNK];
            for (symbols, samples) in symbols.chunks_mut(CHUNK).zip(samples.chunks(4 * CHUNK)) {
                add_runs::<2>(samples, &mut pairs[..2 * symbols.len()], |sum| sum);
                add_runs::<2>(&pairs, symbols, scaled);
            }
        } else {
            add_runs::<LENGTH>(samples, symbols, scaled);
        }
    }
}

#[inline(always)]
fn add_runs<const LENGTH: usize>(values: &[i32], sums: &mut [i32], finish: impl Fn(i32) -> i32) {
    for (sum, run) in sums.iter_mut().zip(values.as_chunks::<LENGTH>().0) {
        *sum = finish(run.iter().sum());
    }
}
