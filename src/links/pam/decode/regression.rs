//! An equaliser in floating point, fitted by least squares. It serves the searches for the clock,
//! the pattern and the first blind decisions; no delivered symbol comes from it.

use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::error::Result;
use crate::stats::NormalEquations;

/// The number of T/2-spaced taps. A symbol's centre lies between the middle two.
pub const TAPS: usize = 32;
/// A shorter pattern has so few distinct tap vectors that the taps can fit it to any signal.
pub const SHORT_PERIOD: usize = 100;
/// The share of its power that is added to each regressor, so that empty bands get no gain.
const RIDGE: f64 = 1e-4;

/// A timing offset that changes linearly: `shift` in symbols, and `slope` in symbols per symbol.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    pub shift: f64,
    pub slope: f64,
}

/// A capture at two samples a symbol.
pub struct Halves<'a>(Resampler<'a>);

impl<'a> Halves<'a> {
    pub fn new(waveform: Waveform<'a>) -> Self {
        Self(Resampler::interpolating(waveform, 2.0))
    }

    /// The samples for `count` symbols from `start`, where `line` starts. Symbol `k` has its taps
    /// from sample `2 k + 1` on, so they can move by one sample either way.
    pub fn read(&self, start: usize, count: usize, line: Line) -> Result<Vec<f64>> {
        let shift = |time: f64| line.shift + line.slope * (time - start as f64);
        self.0.read_shifted(2 * start as i64 - TAPS as i64 / 2, 2 * count + TAPS, shift)
    }
}

/// The regressors of many symbols: the taps, the latest amplitudes, and 1 for a bias.
pub struct Regression {
    rows: Vec<Vec<f64>>,
    equations: NormalEquations,
}

impl Regression {
    /// `samples` are from [`Halves::read`]. The `feedback` DFE taps take the `sent` amplitudes.
    pub fn new(samples: &[f64], sent: &[f64], feedback: usize) -> Self {
        let row = |symbol: usize| {
            let earlier = |age| symbol.checked_sub(age).map_or(0.0, |at| sent[at]);
            let taps = samples[2 * symbol + 1..][..TAPS].iter().copied();
            taps.chain((1..=feedback).map(earlier)).chain([1.0]).collect()
        };
        Self::of((0..(samples.len() - TAPS) / 2).map(row).collect())
    }

    /// With any regressors, a row for each symbol.
    pub fn of(rows: Vec<Vec<f64>>) -> Self {
        let width = rows.first().map_or(0, Vec::len);
        let mut gram = vec![vec![0.0; width]; width];
        for row in &rows {
            gram.iter_mut().zip(row).for_each(|(sums, &value)| add_scaled(sums, value, row));
        }
        for (index, sums) in gram.iter_mut().enumerate() {
            sums[index] += RIDGE * sums[index] + f64::EPSILON;
        }
        Self { rows, equations: NormalEquations::new(width, |i, j| gram[i][j]) }
    }

    /// The weights whose outputs come closest to `targets`.
    pub fn solve(&self, targets: &[f64]) -> Vec<f64> {
        let mut products = vec![0.0; self.rows.first().map_or(0, Vec::len)];
        self.rows.iter().zip(targets).for_each(|(row, &x)| add_scaled(&mut products, x, row));
        self.equations.solve(&products)
    }

    pub fn outputs(&self, weights: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| dot(row, weights)).collect()
    }
}

/// The sum of products, over the shorter of the two.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

pub fn mean_squared_error(outputs: &[f64], targets: &[f64]) -> f64 {
    outputs.iter().zip(targets).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / outputs.len() as f64
}

fn add_scaled(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
