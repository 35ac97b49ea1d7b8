//! Tracks the pattern through a capture block by block, ahead of the receiver.
//!
//! A short equaliser sharpens the correlation, so that a slip of one symbol shows on a closed eye
//! too. It decides only where the pattern lies; no delivered symbol comes from it.

use std::cell::Cell;
use std::ops::Range;

use super::align::{Alignment, PROBE};
use super::pattern::Pattern;
use super::regression::{Regression, dot};
use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::error::Result;
use crate::stats::correlate::{self, Moments};

/// The equaliser's taps to either side of the symbol, and the symbols that it is fitted to.
const REACH: usize = 4;
const FITTED: usize = 512;
/// Correlation thresholds, relative to the expected one: to stay locked to the pattern, and to
/// reacquire it.
const HOLDS: f64 = 0.6;
const FOUND: f64 = 0.8;
/// The timing loop's gain per block, and its largest correction in symbols.
const LOOP_GAIN: f64 = 0.4;
const MOST_CORRECTION: f64 = 0.3;
/// The pattern symbols that all searches together may read, plus 16 for each of the capture's.
const SEARCH_BUDGET: usize = 1 << 27;

/// A symbol: when it begins in the capture, and its index in the pattern.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub time: f64,
    pub index: usize,
}

/// How the equaliser's outputs follow the pattern over a block.
#[derive(Clone, Copy, Debug, Default)]
struct Agreement {
    /// The correlation, relative to its value where the pattern is known to be.
    share: f64,
    /// Output = `gain` x (amplitude + n) + `bias`, where n has the variance `noise`.
    gain: f64,
    bias: f64,
    noise: f64,
    /// The timing correction in symbols; positive samples later.
    correction: f64,
}

pub struct Follower<'a> {
    symbols: Resampler<'a>,
    pattern: &'a Pattern,
    /// When the capture ends.
    end: f64,
    taps: Vec<f64>,
    /// The noise where the pattern is known to be, and the block length that this noise needs.
    noise: f64,
    pub block: usize,
    budget: Cell<usize>,
}

impl<'a> Follower<'a> {
    /// Trains on the best-matching block of the training. Also returns its place and its offset.
    pub fn new(
        waveform: Waveform<'a>,
        pattern: &'a Pattern,
        alignment: &Alignment,
    ) -> Result<(Self, Place, usize)> {
        let mut follower = Self {
            symbols: Resampler::interpolating(waveform, 1.0),
            pattern,
            end: waveform.symbols() + 1e-6,
            taps: Vec::new(),
            noise: 0.0,
            block: FITTED.min(alignment.training),
            budget: Cell::new(SEARCH_BUDGET + 16 * waveform.whole_symbols()),
        };
        let (count, mut trials) = (follower.block, Vec::new());
        let index = alignment.pattern_start % pattern.period();
        for offset in (0..=alignment.training.min(PROBE) - count).step_by(count / 2) {
            for phase in [0.0, -0.25, 0.25, -0.5, 0.5] {
                let first = Place { time: alignment.capture_start as f64 + phase, index };
                let place = follower.moved(first, offset as i64);
                let pairs = follower.raw(place.time, count)?.into_iter();
                let moments = Moments::of(pairs.zip(pattern.amplitudes(place.index, count)));
                let sign = if alignment.inverted { -1.0 } else { 1.0 };
                trials.push((sign * moments.correlation(), place, offset));
            }
        }
        let best = trials.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
        let (_, place, offset) = best.expect("the training has a first block");

        let samples = follower.raw(place.time - REACH as f64, count + 2 * REACH)?;
        let rows = samples.windows(2 * REACH + 1).map(|taps| [taps, &[1.0]].concat());
        let weights = Regression::of(rows.collect()).solve(&pattern.amplitudes(place.index, count));
        follower.taps = weights[..=2 * REACH].to_vec();
        follower.noise = follower.judge(place)?.noise;
        // Long enough that `HOLDS` is seven standard deviations above chance correlation.
        let block = (7.0 / HOLDS).powi(2) * (1.0 + follower.noise / pattern.pam.power());
        follower.block = (block as usize).clamp(192, 2048);
        Ok((follower, place, offset))
    }

    pub fn moved(&self, place: Place, by: i64) -> Place {
        let index = (place.index as i64 + by).rem_euclid(self.pattern.period() as i64) as usize;
        Place { time: place.time + by as f64, index }
    }

    /// The symbols from `start` that follow the pattern, and the place after them.
    pub fn forward(&self, start: Place) -> Result<(usize, Place)> {
        self.walk(start, 1, |place, _| (self.end - place.time) as usize)
    }

    /// The same before `start`, for `most` symbols at most. The place is that of the first.
    pub fn backward(&self, start: Place, most: usize) -> Result<(usize, Place)> {
        self.walk(start, -1, |_, walked| most - walked)
    }

    /// `room(place, walked)` gives the symbols left beyond `place`, after `walked` symbols.
    fn walk(
        &self,
        start: Place,
        direction: i64,
        room: impl Fn(Place, usize) -> usize,
    ) -> Result<(usize, Place)> {
        let first_of = |edge, count: usize| self.moved(edge, direction.min(0) * count as i64);
        let (mut good, mut next, mut model) = ((0, start), (0, start), self.judge(start)?);
        while room(next.1, next.0) >= self.block {
            let agreement = self.judge(first_of(next.1, self.block))?;
            if agreement.share < HOLDS {
                break;
            }
            if agreement.share > 0.95 {
                model = agreement;
            }
            good = next;
            next = (next.0 + self.block, self.moved(next.1, direction * self.block as i64));
            next.1.time += agreement.correction;
        }

        // The pattern ends in the last block that held or in the next, where the errors rise.
        let (walked, edge) = good;
        let count = room(edge, walked).min(2 * self.block);
        let first = first_of(edge, count);
        let pairs = self.equalised(first.time, count)?.into_iter();
        let pairs = pairs.zip(self.pattern.amplitudes(first.index, count));
        let mut errors: Vec<f64> = pairs
            .map(|(output, sent)| ((output - model.bias) / model.gain - sent).powi(2))
            .collect();
        if direction < 0 {
            errors.reverse();
        }
        let allowed = model.noise + self.pattern.pam.power() / 2.0;
        let (mut sum, mut best) = (0.0, (0.0, 0));
        for (error, length) in errors.into_iter().zip(1..) {
            sum += allowed - error;
            best = if sum > best.0 { (sum, length) } else { best };
        }
        Ok((walked + best.1, self.moved(edge, direction * best.1 as i64)))
    }

    /// The next place from `time` on at which the capture follows the pattern. It was `lost` at one
    /// place, and is likely to begin again at the index `likely`.
    pub fn search(&self, mut time: f64, lost: Place, likely: usize) -> Result<Option<Place>> {
        let (probe, period) = (2 * self.block, self.pattern.period());
        let (mut since, mut due, mut signal_power) = (time, time, 0.0);
        while time + probe as f64 <= self.end {
            let in_step = self.moved(lost, (time - lost.time) as i64);
            if self.judge(in_step)?.share >= FOUND && self.is_lively(in_step) {
                return self.settled(in_step);
            }
            // A search reads the whole pattern, so searches back off until the power rises.
            let outputs = self.equalised(time, probe)?;
            let power = Moments::of(outputs.iter().map(|&output| (output, output))).variance();
            if power > 1.5 * signal_power {
                (since, due) = (time, time);
            }
            signal_power = power;
            if time >= due && power > 1e-3 * self.pattern.pam.power() {
                due = time + (time - since) / 4.0;
                let near = likely as i64..(likely + period.min(8 * probe)) as i64;
                let anywhere =
                    (period > 8 * probe && self.budget.get() > 0).then_some(0..period as i64);
                for lags in [near].into_iter().chain(anywhere) {
                    for phase in [0.0, 0.5] {
                        if let Some(place) = self.locate(time + phase, lags.clone())? {
                            return Ok(Some(place));
                        }
                    }
                }
            }
            time += self.block as f64;
        }
        Ok(None)
    }

    fn locate(&self, time: f64, lags: Range<i64>) -> Result<Option<Place>> {
        let peak = correlate::find(&self.equalised(time, 2 * self.block)?, lags, |at, count| {
            self.budget.set(self.budget.get().saturating_sub(count));
            Ok(self.pattern.amplitudes(at as usize, count))
        })?;
        let Some(peak) = peak else { return Ok(None) };
        self.settled(Place { time, index: peak.lag as usize % self.pattern.period() })
    }

    /// Refines the sampling phase of `place`; `None` unless the pattern is clearly there.
    fn settled(&self, mut place: Place) -> Result<Option<Place>> {
        for _ in 0..6 {
            place.time += self.judge(place)?.correction;
        }
        Ok((self.judge(place)?.share >= FOUND && self.is_lively(place)).then_some(place))
    }

    /// Whether the pattern varies enough in a block to be told from silence.
    fn is_lively(&self, place: Place) -> bool {
        let sent = self.pattern.amplitudes(place.index, self.block).into_iter();
        Moments::of(sent.map(|sent| (sent, sent))).variance() > self.pattern.pam.power() / 4.0
    }

    fn judge(&self, place: Place) -> Result<Agreement> {
        let outputs = self.equalised(place.time, self.block)?;
        let sent = self.pattern.amplitudes(place.index, self.block);
        let pairs = || outputs.iter().copied().zip(sent.iter().copied());
        let [of_output, of_sent] =
            [Moments::of(pairs()), Moments::of(pairs().map(|(y, a)| (a, y)))];
        let (correlation, power) = (of_output.correlation(), of_sent.variance());
        // A run of equal symbols is no evidence for or against the pattern.
        if power < self.pattern.pam.power() / 8.0 {
            return Ok(Agreement { share: HOLDS, gain: 1.0, ..Agreement::default() });
        }
        if correlation <= 0.0 {
            return Ok(Agreement { gain: 1.0, ..Agreement::default() });
        }
        let gain = correlation * (of_output.variance() / power).sqrt();
        // The Mueller-Müller timing error detector.
        let centred: Vec<(f64, f64)> =
            pairs().map(|(y, a)| (y - of_output.mean(), a - of_sent.mean())).collect();
        let early: f64 = centred.windows(2).map(|it| it[1].0 * it[0].1 - it[0].0 * it[1].1).sum();
        Ok(Agreement {
            share: correlation * (1.0 + self.noise / power).sqrt(),
            gain,
            bias: of_output.mean() - gain * of_sent.mean(),
            noise: power * (correlation.powi(-2) - 1.0).max(0.0),
            correction: (LOOP_GAIN * early / (gain * power * self.block as f64))
                .clamp(-MOST_CORRECTION, MOST_CORRECTION),
        })
    }

    fn equalised(&self, time: f64, count: usize) -> Result<Vec<f64>> {
        let samples = self.raw(time - REACH as f64, count + 2 * REACH)?;
        Ok(samples.windows(2 * REACH + 1).map(|window| dot(window, &self.taps)).collect())
    }

    fn raw(&self, time: f64, count: usize) -> Result<Vec<f64>> {
        self.symbols.read_shifted(time.floor() as i64, count, |_| time - time.floor())
    }
}
