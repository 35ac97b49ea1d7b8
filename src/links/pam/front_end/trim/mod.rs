//! The trim: corrects a wide receiver's reading of gain and DC for the symbols that it was taken on.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::LevelEstimator;
use crate::numeric::Format;

/// Scales the meter's level and shifts its mean, by factors that depend on the header's last lane.
///
/// The meter spans whole words, so a wide one reads much of the guard. Those symbols are weaker than
/// the header's, and too few for their mean to vanish. But they are known, and so is their effect.
#[derive(Clone, Debug)]
pub struct Trim {
    pub estimator: LevelEstimator,
    pub end_lane: Format,
    /// For each end lane from the lowest, the raw factor on the level, and the raw mean that the
    /// symbols add for a level of 1.
    pub factors: Vec<(i64, i64)>,
}

impl Trim {
    /// The factors, their products, and the results.
    pub const LATENCY: u32 = 3;
    /// With fewer lanes the reading is off by a few percent, which the taps soon take out.
    pub const LEAST_LANES: usize = 41;
    pub const FACTOR: Format = Format::signed(11, 8);

    /// The trim for a meter that, at each end lane, reads the amplitudes `read(end_lane)`. It makes the
    /// level that of symbols with a mean magnitude of `target`.
    pub fn new(
        estimator: LevelEstimator,
        end_lane: Format,
        target: f64,
        read: impl Fn(i64) -> Vec<f64>,
    ) -> Self {
        let symbols = estimator.span().symbols;
        let filled = symbols as f64 / symbols.next_power_of_two() as f64;
        let mean_of = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        // A word this wide is its own baseline.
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
