//! Where the reference lies in a capture, to the nearest symbol.

use std::ops::Range;

use super::pattern::Pattern;
use super::resample::Resampler;
use super::waveform::{BLOCK, Waveform};
use crate::error::{Error, Result};
use crate::reference::correlate::{self, AS_GOOD, Moments, Peak};

/// The symbols that are searched for.
const PROBE: usize = 4096;
/// The fewest symbols in which a repeat can be told from chance.
const LEAST_REPEAT: usize = 1024;
/// Two repeats are alike if one correlates this well beside the other.
const ALIKE: f64 = 0.95;

/// The stretch of a capture that is decoded: `training` symbols, then `scored` ones.
#[derive(Clone, Copy, Debug)]
pub struct Alignment {
    /// The first training symbol, in the capture and in the pattern.
    pub capture_start: usize,
    pub pattern_start: usize,
    pub training: usize,
    pub scored: usize,
    pub inverted: bool,
    /// After the training, the feed goes back by so many symbol periods.
    pub rewind: Option<f64>,
}

/// Where the training lies, before it is known how far the pattern goes on.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    alignment: Alignment,
    peak: Peak,
    /// The symbol of the capture at which the alignment holds best, if the clock drifts.
    pub anchor: usize,
}

impl Start {
    /// Finds `pattern`, whose first `train` symbols train if the capture holds them.
    pub fn find(waveform: Waveform, pattern: &Pattern, train: usize) -> Result<Self> {
        let (means, symbols) = (Resampler::symbol_means(waveform), waveform.whole_symbols());
        let probe = train.min(PROBE);
        if symbols <= train - probe / 2 {
            return Err(too_short(&waveform, train));
        }

        let lags = -(probe as i64) / 2..symbols as i64 - probe as i64 / 2;
        let of_start = correlate::find(&pattern.amplitudes(0, probe), lags, |at, count| {
            means.read(at, count)
        })?;
        let of_start = of_start.map(|peak| earliest(peak, &means, pattern, probe)).transpose()?;
        let read_pattern = |at, count| Ok(pattern.amplitudes(at as usize, count));
        let of_capture =
            correlate::find(&means.read(0, probe)?, 0..pattern.period() as i64, read_pattern)?;

        let is_usable = |start: &Peak| {
            let is_early = start.lag <= 0 || start.lag as usize + 2 * train <= symbols;
            of_capture.is_none_or(|other| is_early && start.height() >= AS_GOOD * other.height())
        };
        let (peak, capture_start, pattern_start, training) =
            match (of_start.filter(is_usable), of_capture) {
                (Some(peak), _) => {
                    let missed = (-peak.lag).max(0) as usize;
                    (peak, peak.lag.max(0) as usize, missed, train - missed)
                }
                (None, Some(peak)) => (peak, 0, peak.lag as usize, train),
                (None, None) => return Err(not_found(&waveform)),
            };
        if capture_start + training >= symbols {
            return Err(too_short(&waveform, train));
        }

        let scored = symbols - capture_start - training;
        let inverted = peak.correlation < 0.0;
        let alignment =
            Alignment { capture_start, pattern_start, training, scored, inverted, rewind: None };
        Ok(Self { alignment, peak, anchor: capture_start + probe.min(training) / 2 })
    }

    /// As if the pattern went on to the capture's end.
    pub fn open_ended(&self) -> Alignment {
        self.alignment
    }

    /// With the symbols that the reference speaks for, in a `waveform` that keeps step with it.
    pub fn extended(&self, waveform: Waveform, pattern: &Pattern) -> Result<Alignment> {
        let mut alignment = self.alignment;
        let trained = alignment.capture_start + alignment.training;
        if waveform.whole_symbols() <= trained {
            return Err(too_short(&waveform, alignment.training));
        }
        alignment.scored = waveform.whole_symbols() - trained;
        let extent = alignment.extent(&Resampler::symbol_means(waveform), pattern, self.peak)?;
        Ok(Alignment { scored: extent - alignment.training, ..alignment })
    }
}

impl Alignment {
    /// Leaves out the first `count` training symbols.
    pub fn skip(&mut self, count: usize) {
        self.capture_start += count;
        self.pattern_start += count;
        self.training -= count;
    }

    /// The symbols that the reference speaks for. Up to its end they count, however wrong they
    /// are; past it, they count to the end of the last repeat that the capture holds.
    fn extent(&self, means: &Resampler, pattern: &Pattern, peak: Peak) -> Result<usize> {
        let (period, available) = (pattern.period(), self.training + self.scored);
        let holds = |symbols: Range<usize>| -> Result<bool> {
            let least = (peak.height() / 2.0).max(correlate::significant(symbols.len()));
            Ok(self.correlation(means, pattern, symbols)? * peak.correlation.signum() >= least)
        };
        let stated = (self.pattern_start + self.training).next_multiple_of(period);
        let stated = (stated - self.pattern_start).min(available);

        let stride = LEAST_REPEAT.next_multiple_of(period);
        for start in (stated..available).step_by(stride).rev() {
            let mut end = available.min(start + stride);
            if holds(start..end)? {
                // Short repeats are judged in groups, and the signal may end inside one.
                if stride > period && end < available {
                    end = start;
                }
                return Ok(end);
            }
        }
        let wraps = self.pattern_start + self.training >= period;
        let last = stated.saturating_sub(period.max(LEAST_REPEAT))..stated;
        if stated == self.training || wraps && !holds(last)? {
            return Err(Error::input(
                format!(
                    "training takes all {period} symbols of the reference, and the capture does \
                     not repeat them, so none is left to score"
                ),
                "lower --train, or give a longer reference",
            ));
        }
        Ok(stated)
    }

    /// The correlation of capture and pattern over `symbols`, counted from the first that trains.
    fn correlation(
        &self,
        means: &Resampler,
        pattern: &Pattern,
        symbols: Range<usize>,
    ) -> Result<f64> {
        let mut moments = Moments::default();
        for start in symbols.clone().step_by(BLOCK) {
            let count = BLOCK.min(symbols.end - start);
            let received = means.read((self.capture_start + start) as i64, count)?;
            let sent = pattern.amplitudes(self.pattern_start + start, count);
            received.iter().zip(sent).for_each(|(&x, y)| moments.add(x, y));
        }
        Ok(moments.correlation())
    }
}

/// A short pattern fits alike in many places. This is the first, unless the signal starts later.
fn earliest(peak: Peak, means: &Resampler, pattern: &Pattern, probe: usize) -> Result<Peak> {
    if pattern.period() > 2 * probe {
        return Ok(peak);
    }
    let lag = peak.lag.rem_euclid(pattern.period() as i64);
    let pairs = means.read(lag, probe)?.into_iter().zip(pattern.amplitudes(0, probe));
    let first = Peak { lag, correlation: Moments::of(pairs).correlation() };
    let is_alike = first.correlation / peak.correlation >= ALIKE;
    Ok(if is_alike && lag < peak.lag.max(probe as i64 / 2) { first } else { peak })
}

pub fn too_short(waveform: &Waveform, train: usize) -> Error {
    Error::input(
        format!(
            "the capture is too short: at {} it holds {} symbols, which leaves too few to score \
             after training on {train}",
            waveform.rate(),
            waveform.whole_symbols(),
        ),
        "lower --train, check --samples-per-symbol, or take a longer capture",
    )
}

fn not_found(waveform: &Waveform) -> Error {
    Error::check(
        format!("the reference pattern was not found in the capture at {}", waveform.rate()),
        "check --samples-per-symbol or --symbol-rate, and that this reference is what was sent",
    )
}
