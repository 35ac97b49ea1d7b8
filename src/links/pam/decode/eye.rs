//! Blind equalisation in floating point: the search for an open eye with no known symbols.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::clock::MOST_OFFSET;
use super::regression::{Halves, Line, Regression, SHORT_PERIOD, TAPS, mean_squared_error};
use crate::capture::resample::{self, Resampler};
use crate::capture::waveform::Waveform;
use crate::dsp::Pam;
use crate::error::Result;
use crate::links::pam::reference::demapper::Demapper;
use crate::stats::correlate::Moments;

pub const LEAST_SYMBOLS: usize = 1024;
/// The rounds of each iteration on the equaliser.
const ROUNDS: usize = 8;
/// The symbols that are summed into one value before the search for the clock offset.
const GROUP: usize = 32;

pub struct Eye {
    pub pam: Pam,
    pub decisions: Vec<u8>,
    /// The mean squared error, over the levels' power.
    pub error: f64,
    /// The clock offset: the relative excess of samples per symbol over the waveform's rate.
    pub offset: f64,
}

impl Eye {
    /// Whether the eye is too wide to be an artefact of fitting the wrong levels or rate.
    pub fn is_wide(&self) -> bool {
        self.error < 0.4 * most_error(self.pam)
    }

    /// Whether the decisions repeat so soon that any signal would give an eye.
    pub fn is_overfitted(&self) -> bool {
        (SHORT_PERIOD / 2..SHORT_PERIOD).any(|period| {
            let pairs = self.decisions.iter().zip(&self.decisions[period..]);
            10 * pairs.filter(|(a, b)| a != b).count() < self.decisions.len()
        })
    }

    /// The rarest level's share of the decisions, relative to an equal share.
    pub fn least_use(&self) -> f64 {
        let uses = |level| self.decisions.iter().filter(|&&decision| decision == level).count();
        let least = (0..self.pam.levels as u8).map(uses).min().unwrap_or(0);
        (least * self.pam.levels) as f64 / self.decisions.len() as f64
    }
}

/// The eye of the first `count` symbols, or of all if they are fewer. Its PAM order is the first of
/// `orders` that opens wide, or else the one with the least error.
pub fn search(waveform: Waveform, count: usize, orders: &[usize]) -> Result<Option<Eye>> {
    let count = count.min(waveform.whole_symbols().saturating_sub(TAPS));
    if count < LEAST_SYMBOLS {
        return Ok(None);
    }
    let (halves, slope) = (Halves::new(waveform), offset(waveform, count)?);
    let centres = |samples: &[f64]| -> Vec<f64> {
        let pairs = samples[TAPS / 2..].chunks(2).take(count);
        standardised(&pairs.map(|pair| pair[0] + pair[1]).collect::<Vec<_>>())
    };
    // ISI makes a signal more Gaussian, so the best phase has the least fourth moment.
    let mut best = (f64::MAX, Vec::new());
    for eighths in -4..4 {
        let samples = halves.read(0, count, Line { shift: f64::from(eighths) / 8.0, slope })?;
        let moment: f64 = centres(&samples).iter().map(|x| x.powi(4)).sum();
        if moment < best.0 {
            best = (moment, samples);
        }
    }

    // Shalvi and Weinstein's iteration lowers that moment further, whatever the levels are.
    let (regression, plain) = (Regression::new(&best.1, &[], 0), centres(&best.1));
    let sharpened = (0..ROUNDS).fold(plain.clone(), |outputs, _| {
        let targets: Vec<f64> = outputs.iter().map(|x| 3.0 * x - x.powi(3)).collect();
        standardised(&regression.outputs(&regression.solve(&targets)))
    });
    let mut opened: Option<Eye> = None;
    for &levels in orders {
        let eyes = [&plain, &sharpened].into_iter();
        let eyes = eyes.filter_map(|outputs| open(&regression, Pam { levels }, outputs));
        opened = opened.into_iter().chain(eyes).min_by(|a, b| a.error.total_cmp(&b.error));
        if opened.as_ref().is_some_and(Eye::is_wide) {
            break;
        }
    }
    Ok(opened.map(|eye| Eye { offset: slope, ..eye }))
}

/// Decision-directed least squares, starting from `outputs`. The eye is open if all levels are in
/// use and well separated.
pub fn open(regression: &Regression, pam: Pam, outputs: &[f64]) -> Option<Eye> {
    let demapper = Demapper::new(pam);
    let decide = |&output: &f64| Pam::index_of(demapper.decide(output).code);
    let mut outputs: Vec<f64> =
        standardised(outputs).iter().map(|x| x * pam.power().sqrt()).collect();
    let mut targets = Vec::new();
    for _ in 0..ROUNDS {
        targets = outputs.iter().map(|output| pam.amplitude(decide(output))).collect();
        outputs = regression.outputs(&regression.solve(&targets));
    }

    let error = mean_squared_error(&outputs, &targets);
    let decisions = outputs.iter().map(decide).collect();
    let eye = Eye { pam, decisions, error: error / pam.power(), offset: 0.0 };
    (eye.error < most_error(pam) && eye.least_use() > 1.0 / 3.0).then_some(eye)
}

/// The largest normalised MSE that counts as an open eye.
fn most_error(pam: Pam) -> f64 {
    // In squared decision margins, a signal with no levels leaves 0.25 or more, and PAM-4 sliced as
    // two levels 0.2.
    (if pam.levels == 2 { 0.14 } else { 0.2 }) * pam.margin().powi(2) / pam.power()
}

/// The clock's offset over the first `count` symbols, from the tone that the signal's squared
/// slope has at the symbol rate. One sample a symbol holds no such tone.
fn offset(waveform: Waveform, count: usize) -> Result<f64> {
    if resample::is_symbols(&waveform) {
        return Ok(0.0);
    }
    let samples = Resampler::interpolating(waveform, 4.0).read(0, 4 * count + 2)?;
    let squares: Vec<f64> = samples.windows(3).map(|run| (run[2] - run[0]).powi(2)).collect();
    let tone = |symbol: &[f64]| Complex64::new(symbol[0] - symbol[2], symbol[3] - symbol[1]);
    let groups: Vec<Complex64> =
        squares.chunks_exact(4 * GROUP).map(|group| group.chunks(4).map(tone).sum()).collect();
    let strength = |offset: f64| {
        let turn = |index: usize| Complex64::cis(TAU * offset * (index * GROUP) as f64);
        groups.iter().enumerate().map(|(at, group)| group * turn(at)).sum::<Complex64>().norm()
    };
    // Adjacent candidates drift apart by 1/64 symbol over the `count` symbols.
    let step = 1.0 / (64 * count) as f64;
    let reach = (MOST_OFFSET / step) as i32;
    let trials = (-reach..=reach).map(|at| f64::from(at) * step).map(|x| (strength(x), x));
    Ok(trials.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, offset)| offset))
}

/// `values` with no mean and a power of 1, or zeros if they are constant.
fn standardised(values: &[f64]) -> Vec<f64> {
    let moments = Moments::of(values.iter().map(|&value| (value, value)));
    let spread = moments.variance().max(1e-18).sqrt();
    values.iter().map(|value| (value - moments.mean()) / spread).collect()
}
