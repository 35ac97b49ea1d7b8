//! The equaliser's output for each scored symbol, and the log-likelihood ratios of its bits.

use super::reception::Symbol;
use crate::dsp::Pam;
use crate::stats::correlate::Moments;

/// The least noise variance, which keeps the ratios of a clean signal finite.
const LEAST_VARIANCE: f64 = 1e-10;

#[derive(Clone, Debug)]
pub struct SoftValues {
    pam: Pam,
    /// With the outer levels at -1 and 1; NaN for a symbol that was lost.
    pub equalized: Vec<f32>,
    /// Only with precoding: whether each symbol follows the one before it on the line, and the
    /// index that would follow the latest.
    follows: Option<(Vec<bool>, usize)>,
}

impl SoftValues {
    pub fn new(pam: Pam, is_precoded: bool) -> Self {
        Self {
            pam,
            equalized: Vec::new(),
            follows: is_precoded.then_some((Vec::new(), usize::MAX)),
        }
    }

    pub fn add(&mut self, Symbol { estimate, index, .. }: Symbol) {
        if let Some((follows, next)) = &mut self.follows {
            follows.resize(self.equalized.len(), false);
            follows.push(std::mem::replace(next, index + 1) == index);
        }
        self.equalized.push(estimate as f32);
    }

    pub fn lose(&mut self, symbols: usize) {
        self.equalized.resize(self.equalized.len() + symbols, f32::NAN);
    }

    /// log(P(0) / P(1)) of each bit of each symbol's Gray code, the highest first; 0 if it was
    /// lost. The `levels` are equally likely, each at its measured mean, in Gaussian noise of one
    /// measured variance. Precoded data is the sum of two levels, and so needs both outputs.
    pub fn llrs(&self, levels: &[Moments]) -> Vec<f32> {
        let seen = || levels.iter().filter(|level| level.count() > 0.0);
        let squares: f64 = seen().map(|level| level.count() * level.variance()).sum();
        let variance = (squares / seen().map(Moments::count).sum::<f64>()).max(LEAST_VARIANCE);
        let mean = |(index, level): (u8, &Moments)| {
            if level.count() > 0.0 { level.mean() } else { self.pam.amplitude(index) }
        };
        let means: Vec<f64> = (0..).zip(levels).map(mean).collect();

        // Log-likelihoods: of a level on the line, and of a level of the data.
        let of_line = |at: usize, level: usize| {
            -(f64::from(self.equalized[at]) - means[level % means.len()]).powi(2) / (2.0 * variance)
        };
        let of_data =
            |at: usize, data: usize| match &self.follows {
                None => of_line(at, data),
                Some((follows, _)) if follows[at] => log_sum_exp((0..means.len()).map(|before| {
                    of_line(at - 1, before) + of_line(at, data + means.len() - before)
                })),
                Some(_) => 0.0,
            };
        let of_bit = |at: usize, bit: u32, is: u8| {
            let has_it = |&data: &usize| (Pam::gray(data as u8) >> bit) & 1 == is;
            log_sum_exp((0..means.len()).filter(has_it).map(|data| of_data(at, data)))
        };
        let llr = |at: usize, bit| match self.equalized[at].is_nan() {
            true => 0.0,
            false => (of_bit(at, bit, 0) - of_bit(at, bit, 1)) as f32,
        };
        let of_symbol = |at| (0..self.pam.bits()).rev().map(move |bit| llr(at, bit));
        (0..self.equalized.len()).flat_map(of_symbol).collect()
    }
}

/// The logarithm of the sum of the exponentials of some `terms`, without overflow.
fn log_sum_exp(terms: impl Iterator<Item = f64>) -> f64 {
    let add = |a: f64, b: f64| a.max(b) + libm::log1p(libm::exp(-(a - b).abs()));
    terms.reduce(add).unwrap_or(f64::NEG_INFINITY)
}
