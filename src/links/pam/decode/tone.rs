//! Spectral lines of a capture's squared slope. The symbol clock is one, as edges lie on its grid.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::error::Result;
use crate::stats::correlate::Moments;

/// The most values in a spectrum, and the fewest periods of a tone among them.
const MOST_VALUES: usize = 1 << 16;
const LEAST_PERIODS: usize = 64;
/// The bins to either side of a peak that belong to it.
const PEAK_BINS: usize = 6;
/// A ratio of peak to local mean that noise does not reach in any bin.
const SIGNIFICANT: f64 = 25.0;
/// Tones are ranked: first this many by `strength`, then this many by `contrast`.
const STRONGEST: usize = 4;
const CLEAREST: usize = 3;
/// The first tones, among which the clock is sought.
pub const LIKELY: usize = STRONGEST + CLEAREST;
/// The number of stretches of a capture from which the strongest is analysed.
const PLACES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Tone {
    /// In samples.
    pub period: f64,
    /// The shorter period that looks the same once it is sampled.
    pub alias: f64,
    /// Its power over the mean of the spectrum up to twice its frequency, and of that close by.
    strength: f64,
    contrast: f64,
}

/// The likeliest first. The waveform's rate only bounds the periods that are searched.
pub fn find(waveform: Waveform) -> Result<Vec<Tone>> {
    let mut tones = Vec::new();
    // Noise hides the slope of a signal with many samples to a symbol, unless they are averaged.
    let steps = std::iter::successors(Some(1.0), |step| Some(step * 4.0));
    for step in steps.take_while(|&step| step == 1.0 || 2.0 * step <= waveform.samples_per_symbol) {
        tones.extend(peaks(&spectrum(&loudest(waveform.at(step))?), step));
    }
    tones.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    // The clock of a narrow pulse is weaker than a short pattern's own tones, but stands clear.
    for place in STRONGEST..LIKELY.min(tones.len()) {
        let by_contrast = |&a: &usize, &b: &usize| tones[a].contrast.total_cmp(&tones[b].contrast);
        let clearest = (place..tones.len()).max_by(by_contrast).unwrap_or(place);
        tones[place..=clearest].rotate_right(1);
    }
    Ok(tones)
}

/// A stretch of symbol means, from the start unless the signal is much louder later.
fn loudest(waveform: Waveform) -> Result<Vec<f64>> {
    let (means, all) = (Resampler::symbol_means(waveform), waveform.whole_symbols());
    let count = all.min(MOST_VALUES);
    let mut best = (0.0, Vec::new());
    for place in 0..if all > count { PLACES } else { 1 } {
        let values = means.read(((all - count) / (PLACES - 1) * place) as i64, count)?;
        let power = Moments::of(values.iter().map(|&value| (value, value))).variance();
        if power > 1.5 * best.0 {
            best = (power, values);
        }
    }
    Ok(best.1)
}

/// The power spectrum of the squared slope, under a Hann window.
fn spectrum(values: &[f64]) -> Vec<f64> {
    let squares: Vec<f64> = values.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).collect();
    let count = squares.len() as f64;
    let mean = squares.iter().sum::<f64>() / count;
    let windowed = |(at, square): (usize, &f64)| {
        Complex64::from((square - mean) * (1.0 - libm::cos(TAU * at as f64 / count)))
    };
    let mut bins: Vec<Complex64> = squares.iter().enumerate().map(windowed).collect();
    bins.resize(bins.len().next_power_of_two(), Complex64::ZERO);
    FftPlanner::new().plan_fft_forward(bins.len()).process(&mut bins);
    bins.iter().map(Complex64::norm_sqr).collect()
}

/// The tones in a spectrum of values that are `step` samples apart.
fn peaks(powers: &[f64], step: f64) -> Vec<Tone> {
    let mut sums = vec![0.0];
    powers.iter().for_each(|power| sums.push(sums[sums.len() - 1] + power));
    // A signal without noise has empty bands, where rounding alone would make peaks.
    let floor = 1e-6 * sums[powers.len()] / powers.len() as f64;
    let peak = |bin: usize| {
        let own = &powers[bin - PEAK_BINS..=bin + PEAK_BINS];
        if own.iter().any(|&power| power > powers[bin]) {
            return None;
        }
        let over_mean = |reach: usize| {
            let (low, high) = (bin.saturating_sub(reach), powers.len().min(bin + reach + 1));
            let around = sums[high] - sums[low] - own.iter().sum::<f64>();
            powers[bin] / (around / (high - low - own.len()) as f64).max(floor)
        };
        let contrast = over_mean((bin / 8).max(LEAST_PERIODS / 2));
        (contrast > SIGNIFICANT).then(|| {
            let [low, top, high] = [bin - 1, bin, bin + 1].map(|at| libm::log(powers[at] + floor));
            let shift = 0.5 * (high - low) / (2.0 * top - low - high).max(f64::EPSILON);
            let frequency = (bin as f64 + shift) / powers.len() as f64;
            let (period, alias) = (step / frequency, step / (1.0 - frequency));
            Tone { period, alias, strength: over_mean(bin + bin / 8), contrast }
        })
    };
    (LEAST_PERIODS..=powers.len() / 2).filter_map(peak).collect()
}
