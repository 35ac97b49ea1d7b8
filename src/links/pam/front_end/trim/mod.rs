//! The trim: removes the data-dependent bias from a wide receiver's gain and DC estimates.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::LevelEstimator;
use crate::numeric::Format;

/// Scales the estimated level and shifts the mean, by factors that depend on the header's end lane.
/// The level estimator averages whole words, so a wide one takes in much of the guard. Those
/// symbols are weaker than the header's and do not average to zero, but they are known.
#[derive(Clone, Debug)]
pub struct Trim {
    pub estimator: LevelEstimator,
    pub end_lane: Format,
    /// For each end lane from the lowest: the raw level factor, and the raw mean at a level of 1.
    pub factors: Vec<(i64, i64)>,
}

impl Trim {
    /// Clocks for the table look-up, the products and the results.
    pub const LATENCY: u32 = 3;
    /// With fewer lanes the estimates are off by a few percent, which the equaliser soon corrects.
    pub const LEAST_LANES: usize = 41;
    pub const FACTOR: Format = Format::signed(11, 8);

    /// The trim for an estimator whose window holds the amplitudes `read(end_lane)`. It corrects
    /// the level to that of symbols with a mean magnitude of `target`.
    pub fn new(
        estimator: LevelEstimator,
        end_lane: Format,
        target: f64,
        read: impl Fn(i64) -> Vec<f64>,
    ) -> Self {
        let symbols = estimator.span().symbols;
        let filled = symbols as f64 / symbols.next_power_of_two() as f64;
        let mean_of = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        // With words this wide, the baseline is the mean of one word.
        let magnitude_of = |word: &[f64]| {
            let baseline = mean_of(word);
            word.iter().map(|value| (value - baseline).abs()).sum::<f64>() / symbols as f64
        };
        let factors = (end_lane.min()..=end_lane.max()).map(|lane| {
            let amplitudes = read(lane as i64);
            let magnitude: f64 = amplitudes.chunks(estimator.lanes).map(magnitude_of).sum();
            let [scale, mean] = [target, mean_of(&amplitudes) / filled]
                .map(|it| Self::FACTOR.quantize(it / magnitude));
            (scale, mean)
        });
        Self { estimator, end_lane, factors: factors.collect() }
    }

    /// The factors for a raw `end_lane`.
    pub fn factors_at(&self, end_lane: i64) -> (i64, i64) {
        self.factors[(end_lane - self.end_lane.min() as i64) as usize]
    }
}
