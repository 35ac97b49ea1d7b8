//! The `channel` section: the simulated link between the converters. None of it reaches the RTL.

use serde::{Deserialize, Serialize};

use super::{Auto, Invalid, within};

/// What lies between the DAC and the ADC. The default adds white noise and nothing else.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ChannelSpec {
    /// In symbols; `auto` draws it from the seed.
    pub delay: Auto<f64>,
    /// The largest noise-free excursion as a share of full scale; negative inverts the signal.
    pub swing: Auto<f64>,
    /// DC at the ADC, as a share of full scale.
    pub offset: f64,
    /// How much faster the ADC's clock runs than the DAC's.
    pub clock_offset_ppm: f64,
    pub jitter: JitterSpec,
}

/// The wander of the ADC's sampling instants, in unit intervals, which are symbols.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct JitterSpec {
    /// RMS, independent from sample to sample.
    pub random_ui: f64,
    /// Zero to peak.
    pub sinusoidal_ui: f64,
    pub frequency_mhz: f64,
}

impl Default for JitterSpec {
    fn default() -> Self {
        Self { random_ui: 0.0, sinusoidal_ui: 0.0, frequency_mhz: 1.0 }
    }
}

/// The first fault in `channel`, if it has one.
pub fn check(channel: &ChannelSpec) -> Result<(), Invalid> {
    within("channel.delay", channel.delay.unwrap_or(0.0), 0.0..=10_000.0)?;
    within("channel.swing", channel.swing.unwrap_or(1.0), -4.0..=4.0)?;
    within("channel.offset", channel.offset, -0.9..=0.9)?;
    within("channel.clock_offset_ppm", channel.clock_offset_ppm, -10_000.0..=10_000.0)?;
    within("channel.jitter.random_ui", channel.jitter.random_ui, 0.0..=0.5)?;
    within("channel.jitter.sinusoidal_ui", channel.jitter.sinusoidal_ui, 0.0..=100.0)?;
    within("channel.jitter.frequency_mhz", channel.jitter.frequency_mhz, 1e-6..=10_000.0)
}
