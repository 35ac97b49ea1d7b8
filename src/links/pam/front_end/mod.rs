//! From ADC samples to normalised symbols: matched filter, sampling phase, gain and DC.

pub mod downsampler;
pub mod level_estimator;
pub mod normalizer;
pub mod resampler;
pub mod trim;
