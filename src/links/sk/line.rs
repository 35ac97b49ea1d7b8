//! The white noise of a feedback link, forward and back, as its converters' codes see it.

use rand::SeedableRng;

use super::cores::Cores;
use crate::channel::{Gaussian, Random};
use crate::numeric::Format;
use crate::simd::Path;

/// One direction of the channel. A DAC code is a whole number of ADC steps, so the noise can be
/// quantised on its own and then added.
pub struct Direction {
    from: Format,
    to: Format,
    deviation: f64,
    gaussian: Gaussian,
    drawn: Vec<f64>,
}

impl Direction {
    /// The forward path at `snr_db`, and the return path.
    pub fn both(link: &Cores, snr_db: f64, seed: u64) -> [Self; 2] {
        let (mut random, scheme) = (Random::seed_from_u64(seed), &link.scheme);
        let forward = libm::exp10(-snr_db / 20.0);
        [(scheme.converter, forward), (scheme.echo, forward * link.return_noise.sqrt())].map(
            |(to, deviation)| {
                let gaussian = Gaussian::new(&mut random, Path::chosen());
                Self {
                    from: scheme.converter,
                    to,
                    deviation,
                    gaussian,
                    drawn: vec![0.0; scheme.axes()],
                }
            },
        )
    }

    /// The noise of one word, as codes.
    pub fn noise(&mut self) -> Vec<i64> {
        let deviation = self.deviation;
        if deviation > 0.0 {
            self.gaussian.mix_into(&mut self.drawn, |_, normal| deviation * normal);
        }
        self.drawn.iter().map(|&noise| self.to.quantize(noise)).collect()
    }

    /// The codes at the far end.
    pub fn add(&self, sent: &[i64], noise: &[i64]) -> Vec<i64> {
        let finer = self.to.frac() - self.from.frac();
        sent.iter()
            .zip(noise)
            .map(|(sent, noise)| self.to.saturate((sent << finer) + noise))
            .collect()
    }

    /// The same with fresh noise.
    pub fn carry(&mut self, sent: &[i64]) -> Vec<i64> {
        let noise = self.noise();
        self.add(sent, &noise)
    }
}
