//! OFDM symbols on one polarisation, with their subcarriers around the carrier.

use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

pub struct Ofdm {
    subcarriers: usize,
    /// The samples of a symbol's body, and of its prefix.
    points: usize,
    prefix: usize,
    to_bins: Arc<dyn Fft<f64>>,
    to_samples: Arc<dyn Fft<f64>>,
}

impl Ofdm {
    /// The `prefix` is counted before `oversampling`.
    pub fn new(subcarriers: usize, prefix: usize, oversampling: usize) -> Self {
        let (points, mut planner) = (subcarriers * oversampling, FftPlanner::new());
        let (to_bins, to_samples) =
            (planner.plan_fft_forward(points), planner.plan_fft_inverse(points));
        Self { subcarriers, points, prefix: prefix * oversampling, to_bins, to_samples }
    }

    pub fn symbol_samples(&self) -> usize {
        self.points + self.prefix
    }

    /// The samples of whole symbols. Their mean power is that of the `values`.
    pub fn modulate(&self, values: &[Complex64]) -> Vec<Complex64> {
        let scale = 1.0 / (self.subcarriers as f64).sqrt();
        let symbol = |values: &[Complex64]| {
            let mut body: Vec<Complex64> = values.iter().map(|value| value * scale).collect();
            body.resize(self.points, Complex64::ZERO);
            body.rotate_left(self.subcarriers / 2);
            self.to_samples.process(&mut body);
            [&body[self.points - self.prefix..], &body].concat()
        };
        values.chunks(self.subcarriers).flat_map(symbol).collect()
    }

    /// The error power over that of the `sent` values, after dividing each OFDM symbol by its best
    /// complex gain. That models ideal carrier phase recovery.
    pub fn error_share(&self, samples: &[Complex64], sent: &[Complex64]) -> f64 {
        let power = |values: &[Complex64]| values.iter().map(Complex64::norm_sqr).sum::<f64>();
        let error = |(samples, sent): (&[Complex64], &[Complex64])| {
            let mut bins = samples[self.prefix..].to_vec();
            self.to_bins.process(&mut bins);
            bins.rotate_right(self.subcarriers / 2);
            let pairs = || bins.iter().zip(sent);
            let gain =
                pairs().map(|(bin, sent)| bin * sent.conj()).sum::<Complex64>() / power(sent);
            pairs().map(|(bin, sent)| (bin / gain - sent).norm_sqr()).sum::<f64>()
        };
        let symbols = samples.chunks(self.symbol_samples()).zip(sent.chunks(self.subcarriers));
        symbols.map(error).sum::<f64>() / power(sent)
    }
}
