//! The golden model of the level estimator.

use super::{LevelEstimator, Span};
use crate::numeric::{Delay, Format, Overflow, Rounding, ceil_log2};

/// The estimates over the window that ends with a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    pub mean: i64,
    pub level: i64,
    pub phase: usize,
}

#[derive(Clone, Debug)]
pub struct Model {
    block: LevelEstimator,
    probes: Vec<usize>,
    baseline: Average,
    baselines: Delay<i64>,
    mean: Average,
    levels: Vec<RunningTotal>,
    /// The power at each of two phases; only with `by_power`.
    powers: Option<[RunningTotal; 2]>,
    /// For each lane and then each probe, whether the sum is at or above the baseline.
    pub slices: Vec<bool>,
}

impl Model {
    pub fn new(block: &LevelEstimator) -> Self {
        let probes = block.probes();
        Self {
            block: *block,
            baseline: Average::new(block.baseline_span(), block.sum),
            baselines: Delay::new(block.baseline_lag(), 0),
            mean: Average::new(block.span(), block.sum),
            levels: vec![RunningTotal::new(block.span()); block.phases],
            powers: block.by_power.then(|| [(); 2].map(|()| RunningTotal::new(block.span()))),
            slices: vec![false; block.lanes * probes.len()],
            probes,
        }
    }

    /// Takes the sums of one word, one for each sample.
    pub fn step(&mut self, sums: &[i64]) -> Reading {
        let block = &self.block;
        let coarse_frac = block.coarse_frac();
        let lanes = || sums.chunks(block.phases);
        let word_total = lanes().map(|lane| lane[0]).sum();

        let baseline = self.baselines.shift(self.baseline.step(word_total, coarse_frac));
        let deviation = |sum: i64| (sum >> (block.sum.frac() - coarse_frac)) - baseline;
        for (slices, lane) in self.slices.chunks_mut(self.probes.len()).zip(lanes()) {
            for (slice, &probe) in slices.iter_mut().zip(&self.probes) {
                *slice = deviation(lane[probe]) >= 0;
            }
        }

        let magnitudes = |phase: usize| {
            let measured = lanes().step_by(block.stride());
            measured.map(move |lane| deviation(lane[phase])).map(|value| value.max(-value - 1))
        };
        let (mut phase, mut highest) = (0, -1);
        for (candidate, level) in self.levels.iter_mut().enumerate() {
            let total = level.step(magnitudes(candidate).sum());
            if total > highest {
                (phase, highest) = (candidate, total);
            }
        }
        if let Some(powers) = &mut self.powers {
            let [first, second] =
                [0, 1].map(|at| powers[at].step(magnitudes(at).map(|it| it * it).sum()));
            phase = usize::from(second > first);
        }

        let level_frac = coarse_frac + ceil_log2(block.magnitudes()) as i32;
        let mean = self.mean.step(word_total, block.mean.frac());
        Reading {
            mean: block.mean.saturate(mean + block.shortfall),
            level: LevelEstimator::LEVEL.narrow(
                highest,
                level_frac,
                Rounding::Floor,
                Overflow::Saturate,
            ),
            phase,
        }
    }
}

/// A moving sum over the latest words.
#[derive(Clone, Debug)]
struct RunningTotal {
    words: Delay<i64>,
    total: i64,
}

impl RunningTotal {
    fn new(span: Span) -> Self {
        Self { words: Delay::new(span.words as u32, 0), total: 0 }
    }

    fn step(&mut self, word: i64) -> i64 {
        self.total += word - self.words.shift(word);
        self.total
    }
}

/// A moving average of the symbols in the latest words.
#[derive(Clone, Debug)]
struct Average {
    total: RunningTotal,
    reciprocal: i64,
    exact_frac: i32,
}

impl Average {
    fn new(span: Span, sum: Format) -> Self {
        let (reciprocal, frac) = span.reciprocal();
        Self { total: RunningTotal::new(span), reciprocal, exact_frac: sum.frac() + frac }
    }

    fn step(&mut self, word_total: i64, frac: i32) -> i64 {
        Rounding::Floor.shift(self.total.step(word_total) * self.reciprocal, self.exact_frac - frac)
    }
}
