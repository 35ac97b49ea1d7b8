//! The instants at which a converter samples.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{ChannelSpec, Random};

/// Random jitter is cut off at this many standard deviations, so that memory is bounded.
const MOST_DEVIATIONS: f64 = 8.0;

/// A sampling clock's frequency offset and jitter. Times are in symbols.
pub struct Wander {
    /// The period over the nominal one.
    stretch: f64,
    deviation: f64,
    amplitude: f64,
    radians_per_symbol: f64,
    random: Random,
}

impl Wander {
    /// `None` if the clock is exact.
    pub fn new(channel: &ChannelSpec, symbol_rate_hz: f64, random: Random) -> Option<Self> {
        let wander = Self {
            stretch: 1.0 / (1.0 + channel.clock_offset_ppm * 1e-6),
            deviation: channel.jitter.random_ui,
            amplitude: channel.jitter.sinusoidal_ui,
            radians_per_symbol: TAU * channel.jitter.frequency_mhz * 1e6 / symbol_rate_hz,
            random,
        };
        (wander.stretch != 1.0 || wander.reach() > 0.0).then_some(wander)
    }

    /// The peak jitter.
    pub fn reach(&self) -> f64 {
        self.amplitude + MOST_DEVIATIONS * self.deviation
    }

    /// When the sample that is due at `nominal` is really taken.
    pub fn instant(&mut self, nominal: f64) -> f64 {
        let steady = nominal * self.stretch;
        let mut time = steady;
        if self.amplitude > 0.0 {
            time += self.amplitude * libm::sin(self.radians_per_symbol * steady);
        }
        if self.deviation > 0.0 {
            let draw: f64 = self.random.sample(StandardNormal);
            time += self.deviation * draw.clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS);
        }
        time
    }
}
