//! Gaussian noise with the spectrum of `channel.noise_response`.

use super::chain::Chain;
use super::gaussian::Gaussian;
use super::sampler::Sampler;
use super::{ChannelSpec, Random, Stage, impulse_response};
use crate::error::Result;
use crate::numeric::Ratio;
use crate::simd::Path;

/// The white values that are drawn at a time.
const BLOCK: usize = 1024;

/// Adds the noise to the line. It is made at the response's rate, and reaches the line's rate as
/// the signal does: held, or band-limited.
pub struct ColoredNoise {
    gaussian: Gaussian,
    shaping: Chain,
    /// The factor on what `shaping` makes of unit white noise.
    gain: f64,
    /// The deviation of a sample, after that factor.
    pub deviation: f64,
    ready: Vec<f64>,
}

impl ColoredNoise {
    /// Noise whose mean over a symbol has the variance `power`, on a line at `line_rate`.
    pub fn new(
        spec: &ChannelSpec,
        held: bool,
        line_rate: Ratio,
        power: f64,
        random: &mut Random,
    ) -> Result<Self> {
        let (rate, taps) = (spec.impulse_response_rate, &spec.noise_response);
        let mut shaping = Chain::default();
        shaping.add(impulse_response::stage("channel.noise_response", taps, 1)?);
        if rate != line_rate {
            shaping.add(Box::new(Sampler::new(held, rate, line_rate, 0.0, None)));
        }
        let taps = impulse_response::scaled(taps);
        let gain = (power / symbol_mean_power(&taps, rate.to_f64())).sqrt();
        let deviation = gain * autocorrelation(&taps, 0).sqrt();
        let gaussian = Gaussian::new(random, Path::chosen());
        Ok(Self { gaussian, shaping, gain, deviation, ready: Vec::new() })
    }
}

impl Stage for ColoredNoise {
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>) {
        while self.ready.len() < input.len() {
            let (mut white, gain) = ([0.0; BLOCK], self.gain);
            self.gaussian.mix_into(&mut white, |_, normal| gain * normal);
            self.ready.extend_from_slice(self.shaping.run(&white));
        }
        let noise = self.ready.drain(..input.len());
        output.extend(input.iter().zip(noise).map(|(signal, noise)| signal + noise));
    }
}

/// The variance of the mean over a symbol, for unit white noise through `taps` at `rate` a symbol.
pub fn symbol_mean_power(taps: &[f64], rate: f64) -> f64 {
    let term = |lag: usize| (rate - lag as f64) * autocorrelation(taps, lag);
    (term(0) + 2.0 * (1..rate.ceil() as usize).map(term).sum::<f64>()) / (rate * rate)
}

/// The sum of the products of values that are `lag` apart.
pub fn autocorrelation(values: &[f64], lag: usize) -> f64 {
    super::sampler::dot(
        &values[..values.len().saturating_sub(lag)],
        &values[lag.min(values.len())..],
    )
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_mean_over_a_symbol_has_the_power_and_neighbours_have_the_correlation() {
        let spec = ChannelSpec {
            noise_response: vec![1.0, -0.5],
            impulse_response_rate: Ratio::whole(2),
            ..ChannelSpec::default()
        };
        let mut random = Random::seed_from_u64(1);
        let mut stage = ColoredNoise::new(&spec, true, Ratio::whole(4), 0.3, &mut random).unwrap();
        let mut noise = Vec::new();
        vec![0.0; 400_000].chunks(777).for_each(|silence| stage.push(silence, &mut noise));
        let means: Vec<f64> = noise.chunks(4).map(|run| run.iter().sum::<f64>() / 4.0).collect();
        assert!((autocorrelation(&means, 0) / 1e5 - 0.3).abs() < 0.005);
        assert!((autocorrelation(&noise, 2) / autocorrelation(&noise, 0) + 0.4).abs() < 0.01);
    }
}
