//! Welch's estimate of a power spectrum.

use std::f64::consts::PI;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex;

const SEGMENT: usize = 512;
/// A thousand segments, which leave a scatter of about 0.15 dB.
const MOST_SAMPLES: usize = 500 * SEGMENT;

/// Holds the first [`MOST_SAMPLES`] samples of a signal.
#[derive(Clone, Debug, Default)]
pub struct Spectrum {
    samples: Vec<f64>,
}

impl Spectrum {
    pub fn observe(&mut self, samples: impl Iterator<Item = f64>) {
        self.samples.extend(samples.take(MOST_SAMPLES - self.samples.len()));
    }

    /// Frequencies in the unit of `sample_rate`, with the one-sided power for each such unit.
    /// It is empty for a signal shorter than a segment.
    pub fn density(&self, sample_rate: f64) -> Vec<(f64, f64)> {
        let hann = |index| libm::sin(PI * index as f64 / SEGMENT as f64).powi(2);
        let window: Vec<f64> = (0..SEGMENT).map(hann).collect();
        // Without SIMD, so that the result does not depend on the processor.
        let transform = FftPlannerScalar::new().plan_fft_forward(SEGMENT);
        let segments = self.samples.windows(SEGMENT).step_by(SEGMENT / 2);
        let energy = segments.len() as f64 * window.iter().map(|w| w * w).sum::<f64>();
        let mut powers = vec![0.0; if segments.len() == 0 { 0 } else { SEGMENT / 2 + 1 }];
        for segment in segments {
            let weighted = segment.iter().zip(&window).map(|(x, w)| Complex::from(x * w));
            let mut bins: Vec<_> = weighted.collect();
            transform.process(&mut bins);
            powers.iter_mut().zip(&bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        let point = |(bin, power): (usize, f64)| {
            (bin as f64 * sample_rate / SEGMENT as f64, 2.0 * power / (energy * sample_rate))
        };
        powers.into_iter().enumerate().map(point).collect()
    }
}
