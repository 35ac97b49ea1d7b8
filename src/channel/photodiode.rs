//! The photodiode's noise, and the removal of its mean current.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::keys::PhotodiodeSpec;
use super::{Random, Stage};

const ELECTRON_CHARGE: f64 = 1.602_176_634e-19;

/// The noise variance of a sample, in the units of the simulated optical power.
#[derive(Clone, Copy, Debug)]
pub struct Noise {
    thermal: f64,
    /// Per unit of optical power.
    shot: f64,
}

impl Noise {
    /// For a mean optical power that is `mean` in the simulation's units, and `power_dbm` in dBm.
    pub fn new(spec: PhotodiodeSpec, mean: f64, power_dbm: f64, rate_hz: f64) -> Self {
        let amperes = spec.responsivity * 1e-3 * libm::exp10(power_dbm / 10.0) / mean;
        let band = rate_hz / 2.0;
        Self {
            thermal: (spec.thermal_noise_pa * 1e-12 / amperes).powi(2) * band,
            shot: 2.0 * ELECTRON_CHARGE * band / amperes,
        }
    }

    pub fn variance(self, light: f64) -> f64 {
        self.thermal + self.shot * light
    }
}

pub struct Photodiode {
    pub mean: f64,
    pub noise: Option<Noise>,
    pub random: Random,
}

impl Stage for Photodiode {
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>) {
        output.extend(input.iter().map(|&light| {
            let noise = self.noise.map_or(0.0, |noise| {
                noise.variance(light).sqrt() * self.random.sample::<f64, _>(StandardNormal)
            });
            light - self.mean + noise
        }));
    }
}
