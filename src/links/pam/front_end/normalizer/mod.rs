//! The normaliser: removes DC, sets the gain and undoes an inversion, as measured on the header.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::LevelEstimator;
use crate::dsp::PipelineDepth;
use crate::numeric::Format;

/// Gives `(symbol - mean) * gain`, which puts the outer levels at -1 and 1.
///
/// The settings stay fixed for a frame. A loop that kept adjusting them would add its own noise;
/// the equaliser follows what drifts.
#[derive(Clone, Copy, Debug)]
pub struct Normalizer {
    /// Values in a word.
    pub lanes: usize,
    pub estimator: LevelEstimator,
    /// The mean magnitude, once normalised, of the symbols that the meter reads.
    pub target_magnitude: f64,
    pub output: Format,
    pub pipeline: PipelineDepth,
}

impl Normalizer {
    /// Gains up to 64, for signals down to 1.6% of full scale.
    pub const GAIN: Format = Format::range(-8191, 8191, 7);

    /// Clocks from symbols to outputs: subtract, multiply, narrow.
    pub fn latency(pipeline: PipelineDepth) -> u32 {
        1 + pipeline.product_clocks() + u32::from(pipeline > PipelineDepth::Shallow)
    }

    /// The raw gain for a raw reading of the meter's level.
    pub fn gain_for(&self, level: i64) -> i64 {
        Self::GAIN.quantize(self.target_magnitude / self.estimator.magnitude_of(level))
    }
}
