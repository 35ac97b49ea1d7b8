//! A channel from a measurement: the least-squares response, and the spectrum of what is left.
//!
//! What no linear response explains counts as Gaussian noise: distortion, jitter and far echoes.

use crate::channel::{self, ChannelSpec, autocorrelation, dot, symbol_mean_power};
use crate::numeric::Ratio;
use crate::stats::NormalEquations;

/// The share of the input's power that is added to each regressor, so that bands in which nothing
/// was sent get no gain.
const RIDGE: f64 = 1e-6;
/// The symbols over which the noise's correlation is kept.
const NOISE_MEMORY: usize = 12;
/// The noise's filter is cut after this many times that.
const NOISE_SPAN: usize = 4;
/// A white floor under the noise's spectrum, as a share of its power. It keeps the filter short.
const NOISE_FLOOR: f64 = 1e-4;
/// A signal without noise gets this SNR, as a ratio.
const MOST_SNR: f64 = 1e10;
/// The decimals of a written tap, with the magnitudes summing to 1.
const DECIMALS: i32 = 7;

/// `received[n]` is `offset`, plus the sum of `response[i] * sent[n - i]`, plus `residual[n]`.
#[derive(Clone, Debug)]
pub struct ResponseFit {
    /// The samples, and so the taps, in a symbol.
    pub rate: usize,
    pub response: Vec<f64>,
    pub offset: f64,
    pub residual: Vec<f64>,
    /// The filter that makes noise like the residual from white noise of unit variance.
    noise: Vec<f64>,
}

impl ResponseFit {
    /// Fits as many taps as `sent` has samples before the first of `received`, and one more.
    /// The two end together. `None` if the fit explains nothing.
    pub fn new(sent: &[f64], received: &[f64], rate: usize) -> Option<Self> {
        let (count, memory) = (received.len(), sent.len() - received.len());
        // Regressor `i` is the input from sample `i` on, so the taps come out latest first.
        let column = |i: usize| &sent[i..][..count];
        let mut gram = vec![(0..=memory).map(|j| dot(column(0), column(j))).collect::<Vec<_>>()];
        let mut sums = vec![column(0).iter().sum::<f64>()];
        for i in 0..memory {
            // Each entry is the one a sample earlier, corrected at the two ends.
            let edges = |j: usize| sent[i + count] * sent[j + count] - sent[i] * sent[j];
            gram.push((i..memory).map(|j| gram[i][j - i] + edges(j)).collect());
            sums.push(sums[i] + sent[i + count] - sent[i]);
        }
        let mean = received.iter().sum::<f64>() / count as f64;
        let centred = |i: usize, j: usize| {
            let ridge = if i == j { RIDGE * gram[0][0] } else { 0.0 };
            gram[i.min(j)][i.abs_diff(j)] - sums[i] * sums[j] / count as f64 + ridge
        };
        let products: Vec<f64> =
            (0..=memory).map(|i| dot(column(i), received) - sums[i] * mean).collect();
        let mut response = NormalEquations::new(memory + 1, centred).solve(&products);

        let offset = mean - dot(&response, &sums) / count as f64;
        let left = |(run, sample): (&[f64], &f64)| sample - offset - dot(run, &response);
        let residual: Vec<f64> = sent.windows(memory + 1).zip(received).map(left).collect();
        response.reverse();
        let noise = shaping_filter(&residual, NOISE_MEMORY * rate);
        let is_usable = response.iter().any(|tap| tap.is_normal());
        is_usable.then_some(Self { rate, response, offset, residual, noise })
    }

    /// The noise-free signal for `sent`, which starts from silence; without the offset.
    pub fn output(&self, sent: &[f64]) -> Vec<f64> {
        let latest_first: Vec<f64> = self.response.iter().rev().copied().collect();
        let padded = [&vec![0.0; latest_first.len() - 1], sent].concat();
        padded.windows(latest_first.len()).map(|run| dot(run, &latest_first)).collect()
    }

    /// The SNR that gives [`Self::spec`] the residual's power, for independent symbols of the mean
    /// square `power` in the shape of `pulse`.
    pub fn snr_db(&self, pulse: &[f64], power: f64) -> f64 {
        let pulse = self.output(&[pulse, &vec![0.0; self.response.len()]].concat());
        let signal = power * autocorrelation(&pulse, 0) / self.rate as f64;
        let noise = symbol_mean_power(&self.noise, self.rate as f64);
        10.0 * libm::log10((signal / noise).min(MOST_SNR))
    }

    /// The keys that simulate this channel.
    pub fn spec(&self) -> ChannelSpec {
        let scale = 10_f64.powi(DECIMALS);
        let written = |taps: &[f64]| {
            let taps = channel::scaled(taps).into_iter();
            taps.map(|tap| (tap * scale).round() / scale + 0.0).collect()
        };
        ChannelSpec {
            impulse_response: written(&self.response),
            impulse_response_rate: Ratio::whole(self.rate),
            noise_response: written(&self.noise),
            ..ChannelSpec::default()
        }
    }
}

/// The impulse response of an autoregressive model of `noise`, from the Yule-Walker equations.
fn shaping_filter(noise: &[f64], order: usize) -> Vec<f64> {
    let mut lags: Vec<f64> =
        (0..=order).map(|lag| autocorrelation(noise, lag) / noise.len() as f64).collect();
    lags[0] = lags[0] * (1.0 + NOISE_FLOOR) + 1e-30;
    let weights = NormalEquations::new(order, |i, j| lags[i.abs_diff(j)]).solve(&lags[1..]);
    let mut taps = vec![(lags[0] - dot(&weights, &lags[1..])).max(NOISE_FLOOR * lags[0]).sqrt()];
    while taps.len() < NOISE_SPAN * order {
        taps.push(taps.iter().rev().zip(&weights).map(|(tap, weight)| tap * weight).sum());
    }
    taps
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;
    use crate::channel::Random;

    #[test]
    fn a_known_response_offset_and_noise_are_found() {
        let mut random = Random::seed_from_u64(1);
        let sent: Vec<f64> =
            (0..40_007).map(|_| if random.random() { 1.0 } else { -1.0 }).collect();
        let white: Vec<f64> = (0..sent.len()).map(|_| random.sample(StandardNormal)).collect();
        let sample = |n: usize| {
            3.0 + sent[n - 2] - 0.5 * sent[n - 3] + 0.1 * (white[n] + 0.6 * white[n - 1])
        };
        let fit =
            ResponseFit::new(&sent, &(7..sent.len()).map(sample).collect::<Vec<_>>(), 1).unwrap();
        let is_near = |found: &[f64], due: &[f64]| {
            found.iter().zip(due).all(|(found, due)| (found - due).abs() < 3e-3)
        };
        assert!(is_near(&fit.response, &[0.0, 0.0, 1.0, -0.5, 0.0, 0.0, 0.0, 0.0]));
        assert!(is_near(&fit.noise, &[0.1, 0.06, 0.0, 0.0]) && is_near(&[fit.offset], &[3.0]));
        assert!((fit.snr_db(&[1.0], 1.0) - 10.0 * libm::log10(1.25 / 0.0136)).abs() < 0.1);
    }
}
