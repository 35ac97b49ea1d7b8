//! The equaliser's output for each scored symbol, and the log-likelihood ratios of its bits.

use crate::dsp::Pam;
use crate::stats::correlate::Moments;

/// The least noise variance, which keeps the ratios of a clean signal finite.
const LEAST_VARIANCE: f64 = 1e-10;

#[derive(Clone, Debug)]
pub struct SoftValues {
    pam: Pam,
    /// With the outer levels at -1 and 1; NaN for a symbol that was lost.
    pub equalized: Vec<f32>,
    /// Of the outputs for each level that was sent.
    levels: Vec<Moments>,
}

impl SoftValues {
    pub fn new(pam: Pam) -> Self {
        Self { pam, equalized: Vec::new(), levels: vec![Moments::default(); pam.levels] }
    }

    pub fn add(&mut self, estimate: f64, level: u8) {
        self.equalized.push(estimate as f32);
        self.levels[usize::from(level)].add(estimate, estimate);
    }

    pub fn lose(&mut self, symbols: usize) {
        self.equalized.resize(self.equalized.len() + symbols, f32::NAN);
    }

    /// log(P(0) / P(1)) of each bit of each symbol's Gray code, the highest first; 0 if it was
    /// lost. The levels are equally likely, each at its measured mean, in Gaussian noise of one
    /// measured variance.
    pub fn llrs(&self) -> Vec<f32> {
        let seen = || self.levels.iter().filter(|level| level.count() > 0.0);
        let squares: f64 = seen().map(|level| level.count() * level.variance()).sum();
        let variance = (squares / seen().map(Moments::count).sum::<f64>()).max(LEAST_VARIANCE);
        let mean = |(index, level): (u8, &Moments)| {
            (
                Pam::gray(index),
                if level.count() > 0.0 { level.mean() } else { self.pam.amplitude(index) },
            )
        };
        let means: Vec<(u8, f64)> = (0..).zip(&self.levels).map(mean).collect();

        let log_likelihood = |value: f32, bit: u32, is: u8| {
            let with_bit = means.iter().filter(|(code, _)| (code >> bit) & 1 == is);
            let each =
                with_bit.map(|(_, mean)| -(f64::from(value) - mean).powi(2) / (2.0 * variance));
            each.reduce(log_sum_exp).expect("half of the levels have each bit")
        };
        let llr = |value: f32, bit| match value.is_nan() {
            true => 0.0,
            false => (log_likelihood(value, bit, 0) - log_likelihood(value, bit, 1)) as f32,
        };
        let of_symbol = |&value: &f32| (0..self.pam.bits()).rev().map(move |bit| llr(value, bit));
        self.equalized.iter().flat_map(of_symbol).collect()
    }
}

/// `log(exp(a) + exp(b))`, without overflow.
fn log_sum_exp(a: f64, b: f64) -> f64 {
    a.max(b) + libm::log1p(libm::exp(-(a - b).abs()))
}
