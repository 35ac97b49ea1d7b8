//! The least-squares estimate of a channel from its training.

use rustfft::num_complex::Complex64;

use super::Chain;
use super::chain::Settings;

/// The neighbours on each side over which the noise is averaged.
const SMOOTHING: usize = 3;
/// Keeps a noise-free signal's LLRs finite.
const LEAST_NOISE: f64 = 1e-10;

/// The gain and the noise of each subcarrier's bin.
pub struct ChannelEstimate {
    pub gains: Vec<Complex64>,
    noise: Vec<f64>,
    symbols: f64,
}

impl ChannelEstimate {
    /// From the `spectra` of two or more training symbols, and what was `sent` in each.
    pub fn new(spectra: &[Vec<Complex64>], sent: &[Vec<Complex64>]) -> Self {
        let (subcarriers, symbols) = (sent[0].len(), spectra.len() as f64);
        let (mut gains, mut powers) = (vec![Complex64::ZERO; subcarriers], vec![0.0; subcarriers]);
        for (bins, sent) in spectra.iter().zip(sent) {
            for (at, bin) in bins.iter().enumerate() {
                gains[at] += bin * sent[at].conj() / symbols;
                powers[at] += bin.norm_sqr() / symbols;
            }
        }
        // The residual variance, unbiased, plus the error of the estimated gain itself.
        let spread = |(power, gain): (&f64, &Complex64)| {
            (power - gain.norm_sqr()).max(0.0) * (symbols + 1.0) / (symbols - 1.0)
        };
        let spreads: Vec<f64> = powers.iter().zip(&gains).map(spread).collect();
        let smooth = |at: usize| {
            let near = &spreads[at.saturating_sub(SMOOTHING)..subcarriers.min(at + SMOOTHING + 1)];
            near.iter().sum::<f64>() / near.len() as f64
        };
        Self { noise: (0..subcarriers).map(smooth).collect(), gains, symbols }
    }

    /// The noise-to-signal ratio of each subcarrier.
    pub fn noise_over_signal(&self) -> Vec<f64> {
        let ratio = |(noise, gain): (&f64, &Complex64)| match noise / gain.norm_sqr() {
            ratio if ratio.is_nan() => 1.0 / LEAST_NOISE,
            ratio => ratio.clamp(LEAST_NOISE, 1.0 / LEAST_NOISE),
        };
        self.noise.iter().zip(&self.gains).map(ratio).collect()
    }

    /// In bits a symbol.
    pub fn capacity(&self) -> f64 {
        self.noise_over_signal().iter().map(|noise| libm::log2(1.0 + 1.0 / noise)).sum()
    }

    /// Noise alone gives a nonzero gain estimate too, which falls with the training's length.
    pub fn is_of_a_signal(&self) -> bool {
        let signal: f64 = self.gains.iter().map(Complex64::norm_sqr).sum();
        signal > (0.05 + 2.0 / self.symbols) * self.noise.iter().sum::<f64>()
    }
}

impl Chain<'_> {
    /// How to equalise and decide behind such a `channel`.
    pub fn settings(&self, channel: &ChannelEstimate) -> Settings {
        let [weights, errors] = self.precoder.weigh(&channel.noise_over_signal());
        let tap = |(gain, weight): (&Complex64, f64)| {
            weight * gain.conj() / gain.norm_sqr().max(LEAST_NOISE)
        };
        let taps: Vec<_> = channel.gains.iter().zip(weights).map(tap).collect();
        let noise = self.modem.loading.assumed(&errors);
        Settings { table: self.modem.table(&taps, &noise), taps, noise }
    }
}
