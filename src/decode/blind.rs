//! A capture of unknown symbols.
//!
//! A search in floating point opens the eye on the capture's start. Its decisions stand in for a
//! reference while the receiver trains, and the receiver then takes the capture from its start.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::align::Alignment;
use super::clock::{Clock, MOST_OFFSET};
use super::referenced::{self, Stretch};
use super::regression::{Halves, Line, Regression, TAPS, mean_squared_error};
use super::resample::{self, Resampler};
use super::{Decoded, Job, Waveform, framing};
use crate::blocks::Pam;
use crate::error::{Error, Result};
use crate::reference::correlate::Moments;
use crate::reference::demapper::Demapper;

/// The most symbols that the search takes, and the fewest.
const MOST_SYMBOLS: usize = 16_384;
const LEAST_SYMBOLS: usize = 1024;
/// The rounds of each iteration on the equaliser.
const ROUNDS: usize = 8;
/// The symbols that are summed before the search for the rate.
const GROUP: usize = 32;

pub fn decode(job: &Job) -> Result<Decoded> {
    let waveform = job.waveform;
    let least = LEAST_SYMBOLS.max(framing::training_window(job.design).1);
    let count = waveform.whole_symbols().saturating_sub(TAPS).min(MOST_SYMBOLS.max(least));
    if count < least {
        return Err(Error::input(
            format!(
                "the capture is too short: at {} it holds {} symbols, and --blind needs {}",
                waveform.rate(),
                waveform.whole_symbols(),
                least + TAPS
            ),
            "take a longer capture, or check --samples-per-symbol",
        ));
    }

    let given = [job.design.receiver().frame.pam.levels];
    let orders: &[usize] = if job.open.levels { &[2, 4] } else { &given };
    let (pam, decisions) = first_decisions(waveform, count, orders)?;
    let design = job.design.changed(|spec| spec.levels = pam.levels)?;
    let job = &Job { design: &design, ..*job };

    let clock = Clock::follow(waveform, pam, 0, &decisions, 0)?;
    let look_ahead = referenced::look_ahead(design.receiver());
    let mut alignment = Alignment {
        capture_start: 0,
        pattern_start: 0,
        training: count,
        scored: waveform.timed_by(&clock).whole_symbols().saturating_sub(look_ahead),
        inverted: false,
        rewind: None,
    };
    referenced::skip_headers(&design, &mut alignment, &decisions);
    let training = &decisions[alignment.pattern_start..];
    referenced::receive(job, Stretch { alignment, clock: &clock, training }, None)
}

/// The first of `orders` whose eye opens on the first `count` symbols, and the levels decided on.
fn first_decisions(waveform: Waveform, count: usize, orders: &[usize]) -> Result<(Pam, Vec<u8>)> {
    let (halves, slope) = (Halves::new(waveform), offset(waveform, count)?);
    let centres = |samples: &[f64]| -> Vec<f64> {
        let pairs = samples[TAPS / 2..].chunks(2).take(count);
        standardised(&pairs.map(|pair| pair[0] + pair[1]).collect::<Vec<_>>())
    };
    // Echoes make a signal more Gaussian, so the eye is widest where the fourth moment is least.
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
    let opened = orders.iter().find_map(|&levels| {
        let pam = Pam { levels };
        let eyes = [&plain, &sharpened].into_iter();
        let eyes = eyes.filter_map(|outputs| open_eye(&regression, pam, outputs));
        eyes.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, decisions)| (pam, decisions))
    });
    opened.ok_or_else(|| {
        let orders: Vec<String> = orders.iter().map(usize::to_string).collect();
        Error::check(
            format!(
                "no eye of {} levels opens in the capture's first {count} symbols at {}",
                orders.join(" or "),
                waveform.rate()
            ),
            "check the rate and `levels`; an eye that is closed or noisy needs --reference",
        )
    })
}

/// Fits the equaliser to its own decisions, from standardised `outputs`. Gives the error and the
/// levels, if all levels are in use and stand clear of each other.
fn open_eye(regression: &Regression, pam: Pam, outputs: &[f64]) -> Option<(f64, Vec<u8>)> {
    let demapper = Demapper::new(pam);
    let decide = |&output: &f64| Pam::index_of(demapper.decide(output).code);
    let mut outputs: Vec<f64> = outputs.iter().map(|x| x * pam.power().sqrt()).collect();
    let mut targets = Vec::new();
    for _ in 0..ROUNDS {
        targets = outputs.iter().map(|output| pam.amplitude(decide(output))).collect();
        outputs = regression.outputs(&regression.solve(&targets));
    }

    // In squared margins, values with no levels leave 0.25 or more, and PAM-4 cut in two 0.2.
    let most_error = if pam.levels == 2 { 0.14 } else { 0.2 } * pam.margin().powi(2);
    let error = mean_squared_error(&outputs, &targets);
    let decisions: Vec<u8> = outputs.iter().map(decide).collect();
    let uses = |level| decisions.iter().filter(|&&decision| decision == level).count();
    let are_used = (0..pam.levels as u8).all(|level| 3 * pam.levels * uses(level) > outputs.len());
    (error < most_error && are_used).then_some((error, decisions))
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
    // Two neighbours part by a sixty-fourth of a symbol over the search.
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
