//! The frame synchroniser: the correlation coefficient with the header, at every sample.

use num_traits::Float;

use super::real;
use crate::links::pam::sync::Header;
use crate::numeric::Delay;

/// The least-squares fit of `offset + amplitude * header` to the latest symbols.
#[derive(Clone, Copy, Debug)]
pub struct Match<T> {
    pub offset: T,
    /// Negative if the signal is inverted.
    pub amplitude: T,
    /// The magnitude of the correlation coefficient, which no gain or DC changes.
    pub correlation: T,
}

/// The correlation that `symbols` of Gaussian noise reach less often than `chance`.
pub fn correlation_with_chance(symbols: usize, chance: f64) -> f64 {
    (1.0 - chance.powf(2.0 / (symbols - 2) as f64)).sqrt()
}

/// Fits the header to the samples that lie whole symbols before the newest.
#[derive(Clone, Debug)]
pub struct Correlator<T> {
    /// A Golay pair `a, b` doubles to `a | b, a | -b`, so each stage doubles the span of the sums.
    /// A stage delays the sums with `b`, of the samples, and of their squares. Unlike running
    /// totals, they gather no rounding error.
    stages: Vec<Delay<[T; 3]>>,
    length: T,
    header_mean: T,
}

impl<T: Float> Correlator<T> {
    pub fn new(header: Header, samples_per_symbol: usize) -> Self {
        let length = header.correlated();
        let highs = (header.length - length..header.length).filter(|&at| header.is_high(at));
        let stage = |stage| Delay::new((samples_per_symbol as u32) << stage, [T::zero(); 3]);
        Self {
            stages: (0..length.ilog2()).map(stage).collect(),
            length: real(length as f64),
            header_mean: real(2.0 * highs.count() as f64 / length as f64 - 1.0),
        }
    }

    /// Takes a sample. There is no fit to a signal that is constant, or not finite.
    pub fn push(&mut self, sample: T) -> Option<Match<T>> {
        let (mut a, mut b, mut sum, mut energy) = (sample, -sample, sample, sample * sample);
        for stage in &mut self.stages {
            let [earlier_b, earlier_sum, earlier_energy] = stage.shift([b, sum, energy]);
            (a, b) = (a + earlier_b, a - earlier_b);
            (sum, energy) = (sum + earlier_sum, energy + earlier_energy);
        }
        let (mean, power) = (sum / self.length, energy / self.length);
        let variance = power - mean * mean;
        (variance > power * T::epsilon() * self.length).then(|| {
            let header_variance = T::one() - self.header_mean * self.header_mean;
            let amplitude = (a / self.length - mean * self.header_mean) / header_variance;
            Match {
                offset: mean - amplitude * self.header_mean,
                amplitude,
                correlation: amplitude.abs() * (header_variance / variance).sqrt(),
            }
        })
    }
}

/// Finds each header, and the sample on which its last symbol is strongest.
#[derive(Clone, Debug)]
pub struct Synchronizer<T> {
    correlator: Correlator<T>,
    threshold: T,
    wait: usize,
    /// The strongest match so far, and the samples since.
    peak: Option<(Match<T>, usize)>,
}

impl<T: Float> Synchronizer<T> {
    /// A match counts if noise gives one as good less than once in 1e9 samples. It is a header
    /// once no stronger one has come for `wait` symbols.
    pub fn new(header: Header, samples_per_symbol: usize, wait: usize) -> Self {
        Self {
            correlator: Correlator::new(header, samples_per_symbol),
            threshold: real(correlation_with_chance(header.correlated(), 1e-9)),
            wait: wait * samples_per_symbol,
            peak: None,
        }
    }

    /// Takes a sample from the matched filter, and gives the header that ended `wait` symbols ago.
    pub fn push(&mut self, sample: T) -> Option<Match<T>> {
        let candidate = self.correlator.push(sample).filter(|fit| fit.correlation > self.threshold);
        self.peak = match (self.peak, candidate) {
            (Some((peak, age)), Some(fit)) if fit.amplitude.abs() <= peak.amplitude.abs() => {
                Some((peak, age + 1))
            }
            (_, Some(fit)) => Some((fit, 0)),
            (peak, None) => peak.map(|(peak, age)| (peak, age + 1)),
        };
        self.peak.take_if(|(_, age)| *age == self.wait).map(|(peak, _)| peak)
    }
}
