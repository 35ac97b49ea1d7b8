//! The golden model of the burst meter.

use super::BurstMeter;
use crate::links::pam::front_end::Reciprocal;
use crate::numeric::{Delay, Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: BurstMeter,
    /// The sums of the values, and of their magnitudes, in each word of the window and in all.
    words: [Delay<i64>; 2],
    totals: [i64; 2],
    /// Whether each value of the latest word is at or above the mean.
    pub slices: Vec<bool>,
}

impl Model {
    pub fn new(block: &BurstMeter) -> Self {
        let words = [(); 2].map(|()| Delay::new(block.window_words() as u32, 0));
        Self { block: *block, words, totals: [0; 2], slices: vec![false; block.lanes] }
    }

    /// Takes one word, and gives the raw mean and the raw level.
    pub fn step(&mut self, values: impl Iterator<Item = i64> + Clone) -> (i64, i64) {
        let (block, watched) = (self.block, self.block.watched());
        let frac = block.value.frac() + block.shift();
        let total = self.add(0, values.clone().take(watched).sum());
        let deviations = values.map(|value| value - (total >> block.shift()));
        for (slice, deviation) in self.slices.iter_mut().zip(deviations.clone()) {
            *slice = deviation >= 0;
        }
        let size = self.add(1, deviations.take(watched).map(|it| it.max(-it - 1)).sum());
        let level = Reciprocal::LEVEL.narrow(size, frac, Rounding::Floor, Overflow::Saturate);
        (Rounding::Floor.shift(total, frac - block.mean.frac()), level)
    }

    fn add(&mut self, which: usize, word: i64) -> i64 {
        self.totals[which] += word - self.words[which].shift(word);
        self.totals[which]
    }
}
