//! Where the reference lies in a capture, to the nearest symbol.

use super::pattern::Pattern;
use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::error::{Error, Result};
use crate::stats::correlate::{self, AS_GOOD, Moments, Peak};

/// The length of the sequence that is correlated, in symbols.
pub const PROBE: usize = 4096;
/// The symbols of a capture that are searched to test a candidate rate or symbol mapping.
pub const SEARCHED: usize = 1 << 18;
/// A repeat of the pattern is as good as the peak if it reaches this share of its correlation.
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
    /// For blind decoding: after the training, the feed goes back by this many symbol periods.
    pub rewind: Option<f64>,
}

/// Where the training lies, before it is known how far the pattern goes on.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    /// As if the pattern went on to the capture's end.
    pub alignment: Alignment,
    /// The symbol of the capture at which the alignment holds best, if the clock drifts.
    pub anchor: usize,
}

impl Start {
    /// Finds `pattern`, whose first `train` symbols train if the capture holds them.
    pub fn find(waveform: Waveform, pattern: &Pattern, train: usize) -> Result<Self> {
        Self::locate(waveform, pattern, train)?
    }

    /// Like [`Self::find`], but returns `None` if the capture does not hold the pattern.
    pub fn search(waveform: Waveform, pattern: &Pattern, train: usize) -> Result<Option<Self>> {
        Ok(Self::locate(waveform, pattern, train)?.ok())
    }

    /// The outer error is a failure to read the capture; the inner says why no start was found.
    fn locate(waveform: Waveform, pattern: &Pattern, train: usize) -> Result<Result<Self>> {
        let (means, symbols) = (Resampler::symbol_means(waveform), waveform.whole_symbols());
        let probe = train.min(PROBE);
        if symbols <= train - probe / 2 {
            return Ok(Err(too_short(&waveform, train)));
        }

        let [of_start, of_capture] = peaks(waveform, 0.0, pattern, probe)?;
        let of_start = of_start.map(|peak| earliest(peak, &means, pattern, probe)).transpose()?;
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
                (None, None) => return Ok(Err(not_found(&waveform))),
            };
        if capture_start + training >= symbols {
            return Ok(Err(too_short(&waveform, train)));
        }

        let scored = symbols - capture_start - training;
        let inverted = peak.correlation < 0.0;
        let alignment =
            Alignment { capture_start, pattern_start, training, scored, inverted, rewind: None };
        Ok(Ok(Self { alignment, anchor: capture_start + probe.min(training) / 2 }))
    }
}

impl Alignment {
    pub fn skip(&mut self, count: usize) {
        self.capture_start += count;
        self.pattern_start += count;
        self.training -= count;
    }
}

/// Where the pattern's first `probe` symbols lie in the capture, and the capture's in the pattern,
/// if the symbols begin `phase` late.
fn peaks(
    waveform: Waveform,
    phase: f64,
    pattern: &Pattern,
    probe: usize,
) -> Result<[Option<Peak>; 2]> {
    let means = Resampler::symbol_means(waveform);
    let read_capture = |at, count| means.read_shifted(at, count, |_| phase);
    let read_pattern = |at, count| Ok(pattern.amplitudes(at as usize, count));
    let lags = -(probe as i64) / 2..waveform.whole_symbols() as i64 - probe as i64 / 2;
    Ok([
        correlate::find(&pattern.amplitudes(0, probe), lags, read_capture)?,
        correlate::find(&read_capture(0, probe)?, 0..pattern.period() as i64, read_pattern)?,
    ])
}

/// The highest correlation of the pattern with the capture's early part, if it is beyond chance.
pub fn likeness(waveform: Waveform, pattern: &Pattern, train: usize) -> Result<Option<f64>> {
    let (waveform, probe) = (waveform.until(SEARCHED as f64), train.min(PROBE));
    let mut found = Vec::new();
    for phase in [0.0, 0.5].into_iter().filter(|_| waveform.whole_symbols() >= probe / 2) {
        found.extend(peaks(waveform, phase, pattern, probe)?.into_iter().flatten());
    }
    Ok(found.iter().map(Peak::height).reduce(f64::max))
}

/// A short pattern matches at every repeat. Picks the first, unless the signal starts later.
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
