//! The normaliser: removes DC, sets the gain and undoes an inversion, as measured on the header.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::LevelEstimator;
use crate::dsp::PipelineDepth;
use crate::numeric::Format;

/// Gives `(symbol - mean) * gain`, which puts the outer levels at -1 and 1. The settings are held
/// for a frame, since a continuous AGC would add noise; the equaliser tracks any drift.
#[derive(Clone, Copy, Debug)]
pub struct Normalizer {
    /// Values in a word.
    pub lanes: usize,
    pub estimator: LevelEstimator,
    /// The mean magnitude, after normalising, of the symbols in the level estimator's window.
    pub target_magnitude: f64,
    pub output: Format,
    pub pipeline: PipelineDepth,
}

impl Normalizer {
    /// Gains up to 64, for signals down to 1.6% of full scale.
    pub const GAIN: Format = Format::range(-8191, 8191, 7);

    /// Clocks from symbols to outputs: subtract, multiply, requantise.
    pub fn latency(pipeline: PipelineDepth) -> u32 {
        1 + pipeline.product_clocks() + u32::from(pipeline > PipelineDepth::Shallow)
    }

    /// The raw gain for a raw `level` from the level estimator.
    pub fn gain_for(&self, level: i64) -> i64 {
        Self::GAIN.quantize(self.target_magnitude / self.estimator.magnitude_of(level))
    }
}
