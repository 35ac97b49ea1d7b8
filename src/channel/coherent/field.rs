//! An optical field, and linear filters on it.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// The samples of each polarisation.
pub type Field = [Vec<Complex64>; 2];

/// The times and frequencies of a block.
pub struct Grid {
    pub samples: usize,
    pub sample_rate_ghz: f64,
    transforms: [Arc<dyn Fft<f64>>; 2],
}

impl Grid {
    pub fn new(samples: usize, sample_rate_ghz: f64) -> Self {
        let mut planner = FftPlanner::new();
        let transforms = [planner.plan_fft_forward(samples), planner.plan_fft_inverse(samples)];
        Self { samples, sample_rate_ghz, transforms }
    }

    /// Samples a `response` (of rad/ps from the carrier) at each FFT bin, for [`Grid::filter`].
    pub fn tabulate(&self, response: impl Fn(f64) -> Complex64) -> Vec<Complex64> {
        let count = self.samples as f64;
        let at_bin = |bin: usize| {
            let cycles = (bin as f64 / count + 0.5).fract() - 0.5;
            response(TAU * cycles * self.sample_rate_ghz * 1e-3) / count
        };
        (0..self.samples).map(at_bin).collect()
    }

    pub fn filter(&self, field: &mut Field, response: &[Complex64]) {
        let [forward, inverse] = &self.transforms;
        let length = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        let mut scratch = vec![Complex64::ZERO; length];
        for samples in field {
            forward.process_with_scratch(samples, &mut scratch);
            samples.iter_mut().zip(response).for_each(|(bin, factor)| *bin *= factor);
            inverse.process_with_scratch(samples, &mut scratch);
        }
    }
}
