//! The search for a short sequence in a long one, in linear time and bounded memory.

use std::ops::Range;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use crate::error::Result;

/// A correlation that no side lobe of a test pattern reaches; Gray-coded PRBS has some of 0.4.
const BEYOND_DOUBT: f64 = 0.6;
/// A peak is as good as the highest if it reaches this share of it.
pub const AS_GOOD: f64 = 0.7;

/// Where a probe's first value lies in the long sequence, and how well it fits there.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub lag: i64,
    /// From -1 to 1.
    pub correlation: f64,
}

impl Peak {
    pub fn height(&self) -> f64 {
        self.correlation.abs()
    }

    fn higher(self, other: Self) -> Self {
        if other.height() > self.height() { other } else { self }
    }
}

/// The least correlation over `count` values that is beyond chance and enough to equalise.
pub fn significant(count: usize) -> f64 {
    (7.0 / (count as f64).sqrt()).clamp(0.2, 0.9)
}

/// The first of `lags` at which `probe` fits about as well as anywhere, if it fits at all.
///
/// `read(start, count)` gives the long sequence, which is zero before index 0.
pub fn find(
    probe: &[f64],
    lags: Range<i64>,
    read: impl Fn(i64, usize) -> Result<Vec<f64>>,
) -> Result<Option<Peak>> {
    let (length, size) = (probe.len(), (4 * probe.len()).next_power_of_two());
    let mut planner = FftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let spectrum_of = |values: &[f64], mean: f64| {
        let mut spectrum: Vec<Complex64> = values.iter().map(|x| (x - mean).into()).collect();
        spectrum.resize(size, Complex64::ZERO);
        forward.process(&mut spectrum);
        spectrum
    };
    let of_probe = Moments::of(probe.iter().map(|&value| (value, value)));
    let probe_spectrum = spectrum_of(probe, of_probe.mean());

    // The highest peak in each run of `length` lags.
    let mut peaks: Vec<Peak> = Vec::new();
    for start in lags.clone().step_by(3 * length) {
        if peaks.iter().rev().skip(1).take(3).any(|peak| peak.height() > BEYOND_DOUBT) {
            break;
        }
        let values = read(start, 4 * length)?;
        let mut products = spectrum_of(&values, 0.0);
        products.iter_mut().zip(&probe_spectrum).for_each(|(x, probe)| *x *= probe.conj());
        inverse.process(&mut products);

        let found = variances(&values, length).zip(&products).zip(start..lags.end);
        let found: Vec<Peak> = found
            .take(3 * length)
            .map(|((variance, product), lag)| {
                let overlap = (length as i64 + lag.min(0)) as f64 / length as f64;
                let spread = (variance * overlap * of_probe.variance()).sqrt();
                let covariance = product.re / (size * length) as f64;
                Peak { lag, correlation: if spread > 1e-9 { covariance / spread } else { 0.0 } }
            })
            .collect();
        peaks.extend(found.chunks(length).filter_map(highest));
    }

    let Some(top) = highest(&peaks).filter(|top| top.height() >= significant(length)) else {
        return Ok(None);
    };
    // A pattern that repeats within the probe matches in part first, so check the next run too.
    let first = peaks.iter().position(|peak| peak.height() >= AS_GOOD * top.height());
    Ok(first.and_then(|first| highest(&peaks[first..peaks.len().min(first + 2)])))
}

fn highest(peaks: &[Peak]) -> Option<Peak> {
    peaks.iter().copied().reduce(Peak::higher)
}

/// The variance of each run of `length` values.
fn variances(values: &[f64], length: usize) -> impl Iterator<Item = f64> {
    let mut sum: f64 = values[..length].iter().sum();
    let mut squares: f64 = values[..length].iter().map(|value| value * value).sum();
    values.iter().zip(&values[length..]).map(move |(leaving, coming)| {
        let variance = squares / length as f64 - (sum / length as f64).powi(2);
        sum += coming - leaving;
        squares += coming * coming - leaving * leaving;
        variance.max(0.0)
    })
}

/// Running sums over pairs `(x, y)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    count: f64,
    sums: [f64; 2],
    squares: [f64; 2],
    product: f64,
}

impl Moments {
    pub fn of(pairs: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut moments = Self::default();
        pairs.for_each(|(x, y)| moments.add(x, y));
        moments
    }

    pub fn add(&mut self, x: f64, y: f64) {
        self.count += 1.0;
        self.sums = [self.sums[0] + x, self.sums[1] + y];
        self.squares = [self.squares[0] + x * x, self.squares[1] + y * y];
        self.product += x * y;
    }

    /// The pairs that were added.
    pub fn count(&self) -> f64 {
        self.count
    }

    /// The mean of `x`.
    pub fn mean(&self) -> f64 {
        self.sums[0] / self.count
    }

    /// The variance of `x`.
    pub fn variance(&self) -> f64 {
        self.squares[0] / self.count - self.mean().powi(2)
    }

    /// From -1 to 1, and 0 if either is constant.
    pub fn correlation(&self) -> f64 {
        let mean_y = self.sums[1] / self.count;
        let spread = (self.variance() * (self.squares[1] / self.count - mean_y * mean_y)).sqrt();
        if spread > 1e-12 {
            (self.product / self.count - self.mean() * mean_y) / spread
        } else {
            0.0
        }
    }
}
