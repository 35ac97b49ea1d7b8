//! The normaliser: the phase, DC offset, gain and polarity that were measured on the last header.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::LevelEstimator;
use crate::numeric::Format;

/// Holds the settings for a frame, since a continuous AGC would add noise; the equaliser tracks any
/// drift. `(symbol - offset) * gain` has its outer levels at -1 and 1.
///
/// No symbol passes through this block. The down-sampler takes off the offset, and the equaliser
/// folds the gain into its taps.
#[derive(Clone, Copy, Debug)]
pub struct Normalizer {
    pub estimator: LevelEstimator,
    /// The mean magnitude, after normalising, of the symbols in the level estimator's window.
    pub target_magnitude: f64,
}

impl Normalizer {
    /// Gains up to 64, for signals down to 1.6% of full scale.
    pub const GAIN: Format = Format::range(-8191, 8191, 7);
    /// Clocks to the phase and the offset. The gain takes one more, and so meets the same word
    /// behind the down-sampler.
    pub const LATENCY: u32 = 1;

    /// The raw gain for a raw `level` from the level estimator.
    pub fn gain_for(&self, level: i64) -> i64 {
        Self::GAIN.quantize(self.target_magnitude / self.estimator.magnitude_of(level))
    }
}
