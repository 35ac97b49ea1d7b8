//! From ADC samples to normalised symbols: matched filter, sampling phase, gain and DC.

pub mod downsampler;
pub mod level_estimator;
pub mod normalizer;
pub mod resampler;
pub mod trim;

pub use downsampler::Downsampler;
pub use level_estimator::LevelEstimator;
pub use normalizer::Normalizer;
pub use resampler::Resampler;
pub use trim::Trim;
