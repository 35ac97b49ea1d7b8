//! AC coupling, which makes the baseline wander.

use std::f64::consts::TAU;

use super::Stage;

/// A first-order high-pass.
pub struct Coupling {
    /// The share of the difference that the capacitor takes up in one sample.
    charging: f64,
    baseline: f64,
}

impl Coupling {
    pub fn new(corner_hz: f64, rate_hz: f64) -> Self {
        Self { charging: -(-TAU * corner_hz / rate_hz).exp_m1(), baseline: 0.0 }
    }
}

impl Stage for Coupling {
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>) {
        output.extend(input.iter().map(|sample| {
            let step = self.charging * (sample - self.baseline);
            self.baseline += step;
            // The baseline midway through the sample, so that the gain at high frequency is 1.
            sample - (self.baseline - step / 2.0)
        }));
    }
}
