//! How much of a capture was scored, and what became of the rest.

use std::ops::Range;

use serde::Serialize;

use super::census::BurstCounts;
use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::error::Result;
use crate::stats::correlate::Moments;

/// The symbols in each measurement of signal power.
const BLOCK: usize = 128;
/// A block with less than this share of the signal's power is silent.
const SILENT: f64 = 0.3;

/// All counts are in symbols.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    pub capture: u64,
    pub left_out: LeftOut,
    /// The runs of the reference that are separated by gaps, and its jumps within them.
    pub bursts: usize,
    pub jumps: usize,
    /// Those that were scored although they do not follow the reference.
    pub strayed: u64,
    /// Only for a design that takes bursts.
    pub census: Option<BurstCounts>,
}

/// The symbols that were not scored, by cause.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct LeftOut {
    /// With the headers and guards of frames.
    pub training: u64,
    /// Silence or the pattern's earlier part, before the training.
    pub lead_in: u64,
    /// Later silence.
    pub no_signal: u64,
    /// A signal in which neither the reference nor a whole frame was found.
    pub unmatched: u64,
    /// Bursts too short to train on.
    pub short_bursts: u64,
}

impl Coverage {
    pub fn of(waveform: &Waveform) -> Self {
        Self { capture: waveform.whole_symbols() as u64, bursts: 1, ..Self::default() }
    }

    /// Counts a stretch after the first training as silent or unmatched.
    pub fn leave_out(&mut self, signal_power: &SignalPower, times: Range<f64>) -> Result<()> {
        let (all, loud) = ((times.end - times.start) as u64, signal_power.of(times)?);
        self.left_out.unmatched += loud;
        self.left_out.no_signal += all - loud;
        Ok(())
    }

    pub fn share(&self, symbols: u64) -> f64 {
        (symbols as f64 / self.capture as f64).min(1.0)
    }
}

/// A signal detector: compares each block's power with that of a stretch known to hold signal.
pub struct SignalPower<'a> {
    means: Resampler<'a>,
    usual: f64,
}

impl<'a> SignalPower<'a> {
    pub fn at(waveform: Waveform<'a>, time: f64) -> Result<Self> {
        let means = Resampler::symbol_means(waveform);
        let usual = power(&means.read(time as i64, 2 * BLOCK)?);
        Ok(Self { means, usual })
    }

    /// How many symbols within `times` hold a signal.
    pub fn of(&self, times: Range<f64>) -> Result<u64> {
        let loud = |(count, is_loud)| if is_loud { count as u64 } else { 0 };
        self.blocks(times).map(|block| block.map(loud)).sum()
    }

    /// Whether most of `times` hold no signal.
    pub fn is_silent(&self, times: Range<f64>) -> Result<bool> {
        Ok(2 * self.of(times.clone())? < (times.end - times.start) as u64)
    }

    /// The symbols of `times` before the first silence.
    pub fn until_silence(&self, times: Range<f64>) -> Result<usize> {
        let loud = self.blocks(times).take_while(|block| !matches!(block, Ok((_, false))));
        loud.map(|block| block.map(|(count, _)| count)).sum()
    }

    fn blocks(&self, times: Range<f64>) -> impl Iterator<Item = Result<(usize, bool)>> {
        let (start, all) = (times.start as i64, (times.end - times.start) as usize);
        (0..all).step_by(BLOCK).map(move |first| {
            let values = self.means.read(start + first as i64, BLOCK.min(all - first))?;
            Ok((values.len(), power(&values) > SILENT * self.usual))
        })
    }
}

fn power(values: &[f64]) -> f64 {
    Moments::of(values.iter().map(|&value| (value, value))).variance()
}
