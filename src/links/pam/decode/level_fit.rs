//! How well a pattern's levels, in one order or another, explain a part of the capture.

use super::align::{PROBE, Start};
use super::pattern::Pattern;
use super::regression::{Halves, Line, Regression, SHORT_PERIOD, TAPS, mean_squared_error};
use super::{eye, mapping};
use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::dsp::Pam;
use crate::error::Result;
use crate::stats::correlate::{self, Moments};

/// The symbols of a fit; so few that the clock slides little within them.
const FITTED: usize = 1536;
/// A two-level fit to a signal with more levels leaves at least a fifth of its power as error.
const TWO_LEVELS_FIT: f64 = 0.17;
/// An error too small to hide more levels: PAM-4 fitted to PAM-8 leaves 1/21 of the power.
pub const NOTHING_HIDDEN: f64 = 0.03;
/// A shorter pattern has so few distinct tap vectors that an equaliser can fit any levels.
const LEAST_PERIOD: usize = 256;
/// A fit replaces a simpler one only if its error is below this share of the other's.
pub const AS_SMALL: f64 = 0.95;

/// An equaliser's fit of the capture to a pattern, on a part of the training.
pub struct LevelFit {
    pub pattern: Pattern,
    /// The symbol of the capture at which it starts.
    pub start: usize,
    regression: Regression,
    /// The pattern's symbols there, and the level that each is taken for.
    symbols: Vec<u8>,
    pub mapping: Vec<u8>,
    /// The samples at the symbols' centres and the equaliser's outputs, in the capture's polarity.
    centres: Vec<f64>,
    outputs: Vec<f64>,
    /// The mean squared error, over the levels' power.
    pub error: f64,
}

impl LevelFit {
    /// Fits where `guide` is found in the capture. It has a symbol for each of `pattern`'s.
    pub fn new(
        waveform: Waveform,
        pattern: &Pattern,
        guide: &Pattern,
        train: usize,
    ) -> Result<Option<Self>> {
        let Some(start) = Start::search(waveform, guide, train)? else { return Ok(None) };
        let at = start.alignment;
        let count = FITTED.min(at.training).min(waveform.whole_symbols() - at.capture_start);
        // The pattern may jump or pause within the training, so fit where it correlates best.
        let span = at.training.min(PROBE).max(count);
        let means = Resampler::symbol_means(waveform).read(at.capture_start as i64, span)?;
        let sent = guide.amplitudes(at.pattern_start, span);
        let likeness = |&skipped: &usize| {
            let pairs = means.iter().copied().zip(sent.iter().copied());
            Moments::of(pairs.skip(skipped).take(count)).correlation().abs()
        };
        let places = (0..=span - count).step_by(FITTED / 6);
        let skipped = places.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or(0);
        let firsts = (at.capture_start + skipped, at.pattern_start + skipped);
        Self::at(waveform, pattern, guide, firsts, count, at.inverted).map(Some)
    }

    /// The fit of `other` to the same part of the capture, if it is found there.
    pub fn beside(&self, waveform: Waveform, other: &Pattern) -> Result<Option<Self>> {
        let read = |at, count| Ok(other.amplitudes(at as usize, count));
        let peak = correlate::find(&self.centres, 0..other.period() as i64, read)?;
        let fit = peak.map(|peak| {
            let firsts = (self.start, peak.lag as usize);
            Self::at(waveform, other, other, firsts, self.centres.len(), peak.correlation < 0.0)
        });
        fit.transpose()
    }

    /// On `count` symbols, from `start` in the capture and from `first` in the pattern.
    fn at(
        waveform: Waveform,
        pattern: &Pattern,
        guide: &Pattern,
        (start, first): (usize, usize),
        count: usize,
        is_inverted: bool,
    ) -> Result<Self> {
        let samples = Halves::new(waveform).read(start, count, Line::default())?;
        let (regression, targets) =
            (Regression::new(&samples, &[], 0), guide.amplitudes(first, count));
        let outputs = regression.outputs(&regression.solve(&targets));
        let pairs = samples[TAPS / 2..].chunks(2).take(count);
        Ok(Self {
            pattern: pattern.clone(),
            start,
            regression,
            centres: pairs.map(|pair| pair[0] + pair[1]).collect(),
            symbols: (first..first + count).map(|index| pattern.level(index)).collect(),
            mapping: (0..pattern.pam.levels as u8).collect(),
            error: mean_squared_error(&outputs, &targets) / guide.pam.power(),
            outputs: outputs
                .iter()
                .map(|&output| if is_inverted { -output } else { output })
                .collect(),
        })
    }

    /// The mean of `values` for each symbol.
    fn means(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0); self.mapping.len()];
        for (&symbol, output) in self.symbols.iter().zip(values) {
            let (sum, count) = &mut sums[usize::from(symbol)];
            (*sum, *count) = (*sum + output, *count + 1.0);
        }
        sums.into_iter().map(|(sum, count): (f64, f64)| sum / count.max(1.0)).collect()
    }

    /// Refits with the mapping of least error: a named one, or one estimated from the signal.
    pub fn remapped(mut self, is_grouped: bool) -> Self {
        let named =
            mapping::named(self.pattern.pam, is_grouped).into_iter().map(|(mapping, _)| mapping);
        // ISI blurs the levels in the samples, and a fit to two levels may blur them too.
        let shown = [&self.centres, &self.outputs].map(|values| self.order(values));
        let refined = shown.map(|mapping| self.order(&self.fitted(&mapping).0));
        let mut least = f64::MAX;
        let refined = refined.into_iter().filter(|_| self.pattern.period() >= SHORT_PERIOD);
        for mapping in named.chain(refined.collect::<Vec<_>>()) {
            let (outputs, error) = self.fitted(&mapping);
            if error < AS_SMALL * least {
                (self.mapping, self.outputs, self.error, least) = (mapping, outputs, error, error);
            }
        }
        self
    }

    /// The rank of each symbol, by its mean of `values`.
    fn order(&self, values: &[f64]) -> Vec<u8> {
        let (means, mut ranks) = (self.means(values), self.mapping.clone());
        let mut symbols: Vec<usize> = (0..means.len()).collect();
        symbols.sort_by(|&a, &b| means[a].total_cmp(&means[b]));
        (0..).zip(symbols).for_each(|(rank, symbol)| ranks[symbol] = rank);
        ranks
    }

    /// The outputs and the error of a fit to the levels of `mapping`.
    fn fitted(&self, mapping: &[u8]) -> (Vec<f64>, f64) {
        let level = |&symbol: &u8| self.pattern.pam.amplitude(mapping[usize::from(symbol)]);
        let targets: Vec<f64> = self.symbols.iter().map(level).collect();
        let outputs = self.regression.outputs(&self.regression.solve(&targets));
        let error = mean_squared_error(&outputs, &targets) / self.pattern.pam.power();
        (outputs, error)
    }

    /// The error, penalised steeply as the raw samples correlate less with the levels. A PRBS holds
    /// delayed copies of itself, from which an equaliser can make levels that were never sent.
    pub fn cost(&self) -> f64 {
        let level = |&symbol: &u8| f64::from(self.mapping[usize::from(symbol)]);
        let pairs = self.centres.iter().copied().zip(self.symbols.iter().map(level));
        self.error / Moments::of(pairs).correlation().powi(8).max(f64::MIN_POSITIVE)
    }

    /// Whether the levels stand apart in `values`, in the order of the mapping.
    fn is_ordered(&self, values: &[f64]) -> bool {
        let mut levels = vec![0.0; self.mapping.len()];
        self.mapping
            .iter()
            .zip(self.means(values))
            .for_each(|(&at, mean)| levels[usize::from(at)] = mean);
        let step = (levels[levels.len() - 1] - levels[0]) / (levels.len() - 1) as f64;
        levels.windows(2).all(|pair| (pair[1] - pair[0]) / step > 0.25)
    }

    pub fn is_convincing(&self) -> bool {
        let may_be_bits = self.pattern.pam.levels == 2 && self.error > TWO_LEVELS_FIT;
        self.is_ordered(&self.outputs)
            && self.is_ordered(&self.centres)
            && !may_be_bits
            && self.other_levels().is_none()
    }

    /// Another number of levels, if the outputs fit it far better than they do the pattern.
    pub fn other_levels(&self) -> Option<usize> {
        let is_possible = |&levels: &usize| match levels.cmp(&self.pattern.pam.levels) {
            std::cmp::Ordering::Less => !self.is_ordered(&self.outputs),
            std::cmp::Ordering::Equal => false,
            std::cmp::Ordering::Greater => self.pattern.period() >= LEAST_PERIOD,
        };
        let fits = |&levels: &usize| {
            let eye = eye::open(&self.regression, Pam { levels }, &self.outputs);
            // ISI on fewer levels also gives more levels, but they are not equally likely.
            eye.is_some_and(|eye| eye.error < self.error / 4.0 && eye.least_use() > 0.6)
        };
        [2, 4, 8].into_iter().filter(|_| self.error > NOTHING_HIDDEN).filter(is_possible).find(fits)
    }
}
