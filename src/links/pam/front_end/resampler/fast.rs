//! The fast model of the matched filter and resampler, in 16-bit products that auto-vectorise.

use super::Resampler;
use crate::numeric::Tape;

/// Each filter is padded with zeros to a multiple of this many taps.
const CHUNK: usize = 16;

#[derive(Clone, Debug)]
pub struct Model {
    block: Resampler,
    /// For each filter output of a word, its first sample in the window and its coefficients.
    filters: Vec<(usize, Vec<[i16; CHUNK]>)>,
    samples: Tape<i16>,
    filtered: Tape<i32>,
    /// Four for each symbol of the batch.
    pub outputs: Vec<i32>,
}

impl Model {
    pub fn new(block: &Resampler) -> Self {
        let pad = |(first, taps): (usize, Vec<i64>)| {
            let mut padded = vec![[0; CHUNK]; taps.len().div_ceil(CHUNK)];
            padded.as_flattened_mut().iter_mut().zip(taps).for_each(|(to, tap)| *to = tap as i16);
            (first, padded)
        };
        Self {
            block: *block,
            filters: super::model::filters(block).into_iter().map(pad).collect(),
            samples: Tape::new(block.history(), 0),
            filtered: Tape::new(3, 0),
            outputs: Vec::new(),
        }
    }

    /// Takes a batch of whole words of ADC codes.
    #[inline(always)]
    pub fn run(&mut self, codes: &[i64]) {
        let (block, width) = (&self.block, self.block.word_samples());
        let (least, most) = (block.output().min() as i32, block.output().max() as i32);
        let dropped = block.sample().frac() + block.coefficient_frac() - block.output().frac();
        for (sample, &code) in self.samples.advance(codes.len() + CHUNK).iter_mut().zip(codes) {
            *sample = code as i16;
        }

        let count = codes.len() / width * self.filters.len();
        let words = self.filtered.advance(count).chunks_exact_mut(self.filters.len());
        for (word, outputs) in words.enumerate() {
            let window = &self.samples.all()[word * width..];
            for (output, (first, taps)) in outputs.iter_mut().zip(&self.filters) {
                let mut sum = 0;
                for (taps, samples) in taps.iter().zip(window[*first..].as_chunks::<CHUNK>().0) {
                    let products = taps.iter().zip(samples);
                    sum += products.map(|(&tap, &x)| i32::from(tap) * i32::from(x)).sum::<i32>();
                }
                *output = (sum >> dropped).max(least).min(most);
            }
        }
        self.samples.truncate(codes.len());

        let [inner, outer] = Resampler::MIDPOINT.map(|tap| tap as i32);
        self.outputs.resize(2 * count, 0);
        for (pair, y) in
            self.outputs.as_chunks_mut().0.iter_mut().zip(self.filtered.all().windows(4))
        {
            let midpoint = outer * (y[0] + y[3]) + inner * (y[1] + y[2]);
            *pair = [(midpoint >> Resampler::MIDPOINT_FRAC).max(least).min(most), y[2]];
        }
    }
}
