//! The stated rate against the signal's own clock.
//!
//! The clock is among the capture's [tones](super::tone), but so are its harmonics and a scope's
//! spurs. So each likely tone is tested: the pattern must be found at it, or an eye must open.

use super::regression::SHORT_PERIOD;
use super::tone::{self, Tone};
use super::{Pattern, align, eye, reading};
use crate::capture::waveform::Waveform;
use crate::error::Result;

/// The most that two free-running clocks differ by. Past it, the stated rate is wrong.
pub const CLOCK_TOLERANCE: f64 = 350e-6;
/// The highest harmonic that a tone is taken for.
const MOST_HARMONIC: f64 = 16.0;
/// This many tones are the comb of a short pattern, whose strongest need not be the clock.
const COMB: usize = 12;
/// Rates that may give no clock tone: 1 sample per symbol never does, nor 2 at one phase.
const TONELESS: [f64; 2] = [1.0, 2.0];
/// A correlation that a pattern does not reach at an unrelated rate.
const BEYOND_DOUBT: f64 = 0.6;
/// The symbols of a blind trial.
const TRIAL_SYMBOLS: usize = 4096;
/// Rates within this factor estimate the same one; further apart, one skips or repeats symbols.
const ALIKE: f64 = 1.4;

pub fn agree(rate: f64, other: f64) -> bool {
    (rate / other - 1.0).abs() <= CLOCK_TOLERANCE
}

/// Whether `rate` is two or more times `part`.
pub fn is_multiple(rate: f64, part: f64) -> bool {
    let times = (rate / part).round();
    (2.0..=MOST_HARMONIC).contains(&times) && agree(rate, times * part)
}

fn has_tone(tones: &[Tone], rate: f64) -> bool {
    tones.iter().any(|tone| agree(tone.period, rate) || agree(tone.alias, rate))
}

/// Whether the capture's tones speak against a clock at `rate`.
pub fn is_contradicted(tones: &[Tone], rate: f64) -> bool {
    match tones {
        [] => false,
        // So slow a tone is a pattern's repeat, and no clock.
        [top, ..] if tones.len() < COMB && top.period > 2.0 * MOST_HARMONIC * rate => false,
        _ if tones.len() >= COMB => {
            !has_tone(tones, rate) && !TONELESS.iter().any(|&it| agree(rate, it))
        }
        [top, ..] => {
            !(has_tone(&tones[..1], rate) || has_tone(tones, rate) && is_multiple(rate, top.period))
        }
    }
}

/// The samples per symbol that `tones` suggest in place of the `stated`, likeliest first.
pub fn suggested(stated: f64, tones: &[Tone]) -> Vec<f64> {
    let is_confirmed = tones.first().is_some_and(|top| agree(top.period, stated));
    let mut rates = Vec::new();
    for tone in tones.iter().take(if is_confirmed { 1 } else { tone::LIKELY }) {
        rates.push(tone.period);
        rates.extend(Some(tone.alias).filter(|alias| 4.2 * alias >= stated));
    }
    let periods = tones.iter().map(|tone| tone.period);
    rates.extend(periods.filter(|&period| is_multiple(period, tones[0].period)));
    if !is_confirmed {
        rates.extend(TONELESS.into_iter().chain([stated / 2.0, stated * 2.0]));
    }
    let mut distinct: Vec<f64> = Vec::new();
    for rate in rates {
        if rate >= 1.0 && !agree(rate, stated) && !distinct.iter().any(|&other| agree(rate, other))
        {
            distinct.push(rate);
        }
    }
    distinct
}

/// The rate at which `pattern` and the capture correlate, over the first `probe` symbols of either.
/// It is the waveform's own, unless one of `others` does better.
pub fn of_pattern(
    waveform: Waveform,
    others: &[f64],
    pattern: &Pattern,
    probe: usize,
) -> Result<Option<f64>> {
    let stated = waveform.samples_per_symbol;
    let of_stated = align::likeness(waveform, pattern, probe)?;
    let mut found = Vec::from_iter(of_stated.map(|height| (stated, height)));
    for &rate in others {
        // A PRBS decimated by two is that PRBS again, so it matches at half and double its rate.
        let ratio = (stated / rate).max(rate / stated);
        let is_rival = [1.0, 2.0, 4.0].iter().any(|factor| (ratio / factor - 1.0).abs() < 0.02);
        if is_rival || of_stated.is_none_or(|height| height < BEYOND_DOUBT) {
            // The sampling phase alone moves the height by some per cent.
            let handicap = if (ratio - 1.0).abs() < 1e-3 { 1.1 } else { 1.0 };
            let height = align::likeness(waveform.at(rate), pattern, probe)?;
            found.extend(height.map(|height| (rate, height / handicap)));
        }
    }
    let highest = found.iter().fold(0.0, |highest, &(_, height)| height.max(highest));
    let is_short = pattern.period() < SHORT_PERIOD;
    found.retain(|&(_, height)| height >= if is_short { 0.85 } else { 0.6 } * highest);
    // ISI makes the peaks alike, so compare equalised errors: they stay high at too fast a rate.
    if found.len() > 1 && !is_short {
        let error = |&(rate, _): &(f64, f64)| reading::error(waveform.at(rate), pattern, probe);
        let errors = found.iter().map(error).collect::<Result<Vec<f64>>>()?;
        let (least, mut errors) = (errors.iter().copied().fold(1.0, f64::min), errors.into_iter());
        found.retain(|_| errors.next().is_some_and(|error| error <= least + 0.2));
    }
    let fastest = found.iter().fold(f64::MAX, |fastest, &(rate, _)| rate.min(fastest));
    found.retain(|&(rate, _)| rate < ALIKE * fastest);
    Ok(found.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(rate, _)| rate))
}

/// The rate, of the waveform's own and those of `tones`, at which an eye of one of `orders` opens.
///
/// Steep edges leave an eye open at any rate, and an equaliser can force a narrow one open at too
/// fast a rate. So the least error decides; and among its multiples, the slowest rate that misses
/// no change of level.
pub fn of_eye(waveform: Waveform, tones: &[Tone], orders: &[usize]) -> Result<Option<f64>> {
    #[derive(Clone, Copy)]
    struct Trial {
        rate: f64,
        changes_per_sample: f64,
        error: f64,
    }
    let (stated, mut trials) = (waveform.samples_per_symbol, Vec::new());
    let others = suggested(stated, tones);
    if others.is_empty() {
        return Ok(Some(stated));
    }
    let mut is_short = false;
    for &rate in [stated].iter().chain(&others) {
        let Some(eye) = eye::search(waveform.at(rate), TRIAL_SYMBOLS, orders)? else { continue };
        let changes = eye.decisions.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let changes_per_sample = changes as f64 / (eye.decisions.len() as f64 * rate);
        // An overfitted eye is no evidence: the stated rate stands, unless another opens wide.
        if eye.is_overfitted() {
            is_short |= rate == stated;
            trials.extend((rate == stated).then_some(Trial {
                rate,
                changes_per_sample,
                error: 1.0,
            }));
            continue;
        }
        let found = (rate * (1.0 + eye.offset)).max(1.0);
        let is_believed = rate == stated || agree(found, rate) || has_tone(tones, found);
        // Among a short pattern's tones, any may open a narrow eye.
        let is_likely = !is_contradicted(tones, found) && (rate == stated || tones.len() < COMB);
        if is_believed && (eye.is_wide() || is_likely && !is_short) {
            let doubts = [rate != stated, !has_tone(tones, found)];
            let handicap: f64 = doubts.iter().map(|&doubt| if doubt { 1.5 } else { 1.0 }).product();
            trials.push(Trial { rate: found, changes_per_sample, error: eye.error * handicap });
        }
    }
    let Some(best) = trials.iter().copied().min_by(|a, b| a.error.total_cmp(&b.error)) else {
        return Ok(None);
    };
    trials.retain(|trial| {
        let is_faster = is_multiple(best.rate, trial.rate) && trial.error < 4.0 * best.error + 1e-3;
        is_faster || is_multiple(trial.rate, best.rate) || trial.rate == best.rate
    });
    let most = trials.iter().fold(0.0, |most, trial| trial.changes_per_sample.max(most));
    let whole = trials.iter().filter(|trial| trial.changes_per_sample >= 0.8 * most);
    let slowest = whole.fold(0.0, |slowest, trial| trial.rate.max(slowest));
    Ok(Some(if agree(slowest, stated) { stated } else { slowest }))
}
