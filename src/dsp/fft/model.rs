//! The golden model of the FFT: a whole symbol at a time, in place.

use super::{Fft, Stage};
use crate::numeric::{Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: Fft,
    stages: Vec<Stage>,
}

impl Model {
    pub fn new(block: &Fft) -> Self {
        Self { block: *block, stages: block.stages() }
    }

    /// The bins below half the sample rate, in rising order.
    pub fn bins(&self, samples: impl Iterator<Item = i64>) -> Vec<[i64; 2]> {
        let places = self.run(samples.map(|sample| [sample, 0]).collect());
        let mut bins = vec![[0; 2]; places.len() / 2];
        for (index, &value) in places.iter().step_by(2).enumerate() {
            bins[self.block.bin(index)] = value;
        }
        bins
    }

    /// The inverse transform of such `bins`.
    pub fn samples(&self, bins: &[[i64; 2]]) -> Vec<i64> {
        let places = (0..bins.len()).flat_map(|index| [bins[self.block.bin(index)], [0; 2]]);
        self.run(places.collect()).into_iter().map(|[real, _]| real).collect()
    }

    fn run(&self, mut places: Vec<[i64; 2]>) -> Vec<[i64; 2]> {
        let word = self.block.word;
        for Stage { span, halves, factors } in &self.stages {
            for pairs in places.chunks_mut(2 * span) {
                let (upper, lower) = pairs.split_at_mut(*span);
                for (a, b) in upper.iter_mut().zip(lower) {
                    (*a, *b) = ([a[0] + b[0], a[1] + b[1]], [a[0] - b[0], a[1] - b[1]]);
                }
            }
            let frac = word.frac() + self.block.factor_frac() + i32::from(*halves);
            let narrow =
                |exact| word.narrow(exact, frac, Rounding::NearestEven, Overflow::Saturate);
            for ([x, y], [cos, sin]) in places.iter_mut().zip(factors.iter().cycle()) {
                (*x, *y) = (narrow(*x * cos - *y * sin), narrow(*x * sin + *y * cos));
            }
        }
        places
    }
}
