//! From ADC samples to symbols: matched filter, sampling phase, gain and DC.

pub mod downsampler;
pub mod level_estimator;
pub mod normalizer;
pub mod reciprocal;
pub mod resampler;
pub mod scaler;
pub mod trim;

pub use downsampler::Downsampler;
pub use level_estimator::LevelEstimator;
pub use normalizer::Normalizer;
pub use reciprocal::Reciprocal;
pub use resampler::Resampler;
pub use scaler::Scaler;
pub use trim::Trim;

/// What a framing sets for one word of the data path. The offset and the gain are raw integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub phase: usize,
    pub offset: i64,
    pub gain: i64,
}

impl Settings {
    /// Those that leave a signal as it is.
    pub const NEUTRAL: Self = Self { phase: 0, offset: 0, gain: 1 << Normalizer::GAIN.frac() };
}
