//! Signals that neither our transmitter nor our channel made: sums of pulses, written from their
//! formulas and sampled at any instants.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::channel::Random;

/// A pulse of unit energy, or nearly, at a time from its centre in symbols.
#[derive(Clone, Copy, Debug)]
pub enum Pulse {
    /// A rectangle behind a Gaussian low-pass at 0.75 of the symbol rate.
    Rounded,
    /// A root raised cosine of this roll-off.
    Nyquist(f64),
}

impl Pulse {
    fn at(self, time: f64) -> f64 {
        match self {
            Self::Rounded => (libm::erf(4.0 * (time + 0.5)) - libm::erf(4.0 * (time - 0.5))) / 2.0,
            Self::Nyquist(beta) => {
                // The formula has removable poles, which this steps around.
                let t = time + 1e-7;
                let waves =
                    (PI * t * (1.0 - beta)).sin() + 4.0 * beta * t * (PI * t * (1.0 + beta)).cos();
                waves / (PI * t * (1.0 - (4.0 * beta * t).powi(2)))
            }
        }
    }

    /// The line at `time`, where the symbol `k` of `amplitudes` has its centre at `k`.
    pub fn line(self, amplitudes: &[f64], time: f64) -> f64 {
        // A Nyquist pulse that is cut off sooner has more excess bandwidth than it says.
        let reach = match self {
            Self::Rounded => 2.0,
            Self::Nyquist(beta) => (1.2 / beta).clamp(12.0, 64.0),
        };
        let near = (time - reach).ceil().max(0.0) as usize
            ..amplitudes.len().min((time + reach + 1.0) as usize);
        near.map(|symbol| amplitudes[symbol] * self.at(time - symbol as f64)).sum()
    }
}

/// A 10-bit ADC with white noise.
pub struct Converter {
    pub random: Random,
    /// The noise's deviation, with full scale at 1.
    pub noise: f64,
}

impl Converter {
    pub fn new(seed: u64, noise: f64) -> Self {
        Self { random: Random::seed_from_u64(seed), noise }
    }

    pub fn code(&mut self, sample: f64) -> i64 {
        let noisy = sample + self.noise * self.random.sample::<f64, _>(StandardNormal);
        ((512.0 * noisy).round() as i64).clamp(-512, 511)
    }

    /// Random levels, and their amplitudes from -1 to 1.
    pub fn data(&mut self, levels: u8, count: usize) -> (Vec<u8>, Vec<f64>) {
        let data = Vec::from_iter((0..count).map(|_| self.random.random_range(0..levels)));
        let amplitudes =
            data.iter().map(|&it| 2.0 * f64::from(it) / f64::from(levels - 1) - 1.0).collect();
        (data, amplitudes)
    }
}
