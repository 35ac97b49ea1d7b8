//! The offset of the sampling clock, measured on one frame.
//!
//! An offset delays each symbol a little more than the last, and a delay turns each subcarrier in
//! proportion to its frequency. So the offset is the slope of a line through the symbols' delays.
//! The training gives a first line, and soft decisions on the payload extend it to the frame's end.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::chain::Settings;
use super::{Chain, ChannelEstimate};

/// The largest offset that is searched for.
const MOST_PPM: f64 = 1000.0;
/// The steps of that search, in samples a symbol.
const SEARCH_STEP: f64 = 0.125;
/// The most subcarrier values of a frame's payload that are measured. More would only cost time.
const MOST_VALUES: usize = 1 << 15;

/// How much faster the sampling clock runs than the DAC's.
#[derive(Clone, Copy, Debug)]
pub struct ClockOffset {
    pub ppm: f64,
    /// The standard deviation of that estimate.
    pub deviation_ppm: f64,
}

impl ClockOffset {
    /// The samples that are taken for each of the DAC's.
    pub fn stretch(self) -> f64 {
        1.0 + 1e-6 * self.ppm
    }

    /// Both estimates together, each weighted by its precision.
    pub fn combined(self, other: Self) -> Self {
        let [own, theirs] = [self, other].map(|it| it.deviation_ppm.powi(-2));
        let ppm = (own * self.ppm + theirs * other.ppm) / (own + theirs);
        Self { ppm, deviation_ppm: (own + theirs).sqrt().recip() }
    }
}

/// The weighted least-squares line through the delays of symbols, in samples.
#[derive(Clone, Copy, Debug, Default)]
struct Drift {
    weight: f64,
    /// The means, and the sums of products about them.
    symbol: f64,
    delay: f64,
    spread: f64,
    covariance: f64,
}

impl Drift {
    /// `weight` is the inverse of the delay's variance.
    fn add(&mut self, symbol: usize, delay: f64, weight: f64) {
        self.weight += weight;
        let (apart, share) = (symbol as f64 - self.symbol, weight / self.weight);
        (self.symbol, self.delay) =
            (self.symbol + share * apart, self.delay + share * (delay - self.delay));
        self.spread += weight * apart * (symbol as f64 - self.symbol);
        self.covariance += weight * apart * (delay - self.delay);
    }

    fn at(&self, symbol: usize) -> f64 {
        self.delay + self.covariance / self.spread * (symbol as f64 - self.symbol)
    }

    /// For symbols of so many `samples`.
    fn offset(&self, samples: usize) -> ClockOffset {
        let scale = 1e6 / samples as f64;
        let ppm = scale * self.covariance / self.spread;
        ClockOffset { ppm, deviation_ppm: scale / self.spread.sqrt() }
    }
}

/// The factor on each subcarrier that takes a `delay` away, in an FFT of so many `points`.
fn advance(delay: f64, points: usize) -> impl Iterator<Item = Complex64> {
    let (sine, cosine) = libm::sincos(TAU * delay / points as f64);
    let step = Complex64::new(cosine, sine);
    std::iter::successors(Some(step), move |factor| Some(factor * step))
}

impl Chain<'_> {
    /// The offset in `codes`, which begin one prefix before a frame; `None` without a training.
    pub(super) fn clock_offset(&self, codes: &[i64]) -> Option<ClockOffset> {
        let modem = self.modem;
        let spectra = |slope: f64| -> Option<Vec<_>> {
            (0..modem.training).map(|at| self.advanced(codes, at, slope * at as f64)).collect()
        };
        let slope = self.delay_per_symbol(&spectra(0.0)?);
        let spectra = spectra(slope)?;
        let channel = ChannelEstimate::new(&spectra, &self.training);
        if !channel.is_of_a_signal() {
            return None;
        }

        let information = self.timing_information(&channel.noise_over_signal());
        let (mut drift, weight) = (Drift::default(), information.iter().sum());
        for (symbol, (bins, sent)) in spectra.iter().zip(&self.training).enumerate() {
            let late = |at: usize| {
                let turn = -(bins[at] / (channel.gains[at] * sent[at])).im;
                if turn.is_finite() { information[at] * turn / self.radians(at) } else { 0.0 }
            };
            let late = (0..bins.len()).map(late).sum::<f64>() / weight;
            drift.add(symbol, slope * symbol as f64 + late, weight);
        }

        let settings = self.settings(&channel);
        let stride = (modem.symbols * modem.path.subcarriers).div_ceil(MOST_VALUES);
        for symbol in (modem.training..modem.training + modem.symbols).step_by(stride) {
            let delay = drift.at(symbol);
            let Some(bins) = self.advanced(codes, symbol, delay) else { break };
            let [score, information] = self.timing_score(&bins, &settings);
            if information > 0.0 {
                drift.add(symbol, delay + score / information, information);
            }
        }
        Some(drift.offset(modem.path.symbol_samples()))
    }

    /// What each known subcarrier with this `noise` tells of a symbol's delay: an inverse variance.
    fn timing_information(&self, noise: &[f64]) -> Vec<f64> {
        noise.iter().enumerate().map(|(at, noise)| 2.0 * self.radians(at).powi(2) / noise).collect()
    }

    /// A subcarrier's frequency, in radians a sample.
    fn radians(&self, subcarrier: usize) -> f64 {
        TAU * self.modem.frequency(subcarrier)
    }

    /// The spectrum of a `symbol` with this `delay` taken away, if `codes` hold it. The FFT's
    /// window, which begins in the middle of the prefix, takes the delay's whole samples.
    fn advanced(&self, codes: &[i64], symbol: usize, delay: f64) -> Option<Vec<Complex64>> {
        let path = &self.modem.path;
        let on_time = path.prefix + path.prefix / 2 + symbol * path.symbol_samples();
        let first = on_time.checked_add_signed(delay.round() as isize)?;
        let bins = self.spectrum(codes.get(first..)?.get(..path.points)?);
        let factors = advance(delay - delay.round(), path.points);
        Some(bins.iter().zip(factors).map(|(bin, factor)| bin * factor).collect())
    }

    /// The delay that best takes each training symbol to the next. It needs no channel estimate.
    fn delay_per_symbol(&self, spectra: &[Vec<Complex64>]) -> f64 {
        let path = &self.modem.path;
        let gain =
            |symbol: usize, at: usize| spectra[symbol][at] * self.training[symbol][at].conj();
        let change = |at| (1..spectra.len()).map(move |it| gain(it, at) * gain(it - 1, at).conj());
        let changes: Vec<Complex64> = (0..path.subcarriers).map(|at| change(at).sum()).collect();
        let left = |delay: f64| changes.iter().zip(advance(delay, path.points)).map(|(a, b)| a * b);

        let steps = (1e-6 * MOST_PPM * path.symbol_samples() as f64 / SEARCH_STEP).round() as i32;
        let fit = |step: i32| (left(f64::from(step) * SEARCH_STEP).map(|it| it.re).sum(), step);
        let best = (-steps..=steps).map(fit).max_by(|a: &(f64, _), b| a.0.total_cmp(&b.0));
        let rough = f64::from(best.map_or(0, |(_, step)| step)) * SEARCH_STEP;
        // One step of Newton's method from there.
        let (mut slope, mut curvature) = (0.0, f64::MIN_POSITIVE);
        for (at, left) in left(rough).enumerate() {
            slope -= self.radians(at) * left.im;
            curvature += self.radians(at).powi(2) * left.norm_sqr().sqrt();
        }
        rough + slope / curvature
    }

    /// The slope of a payload symbol's log-likelihood against its delay, and its Fisher
    /// information. Doubtful decisions add little to either, so they cannot lead the line astray.
    fn timing_score(&self, bins: &[Complex64], settings: &Settings) -> [f64; 2] {
        let mut values: Vec<_> = bins.iter().zip(&settings.taps).map(|(a, b)| a * b).collect();
        let turning = |(at, value)| Complex64::new(0.0, self.radians(at)) * value;
        let mut slopes: Vec<Complex64> = values.iter().enumerate().map(turning).collect();
        for mixed in [&mut values, &mut slopes] {
            self.precoder.decode(mixed);
            self.of_loading.decode(mixed);
        }
        let term = |at: usize| {
            let ([i, q], variance) = (&self.modem.loading.tones[at].axes, settings.noise[at] / 2.0);
            let (value, slope) = (values[at], slopes[at]);
            let along_i = (i.expected(value.re, variance) - value.re) * slope.re;
            (along_i + (q.expected(value.im, variance) - value.im) * slope.im) / variance
        };
        (0..bins.len()).map(term).fold([0.0; 2], |[sum, squares], it| [sum + it, squares + it * it])
    }
}
