//! The channel of a capture, fitted to symbols that are known to lie in it.

use super::response_fit::ResponseFit;
use crate::capture::resample::{self, Resampler};
use crate::capture::waveform::Waveform;
use crate::dsp::{Adc, Pam};
use crate::error::Result;
use crate::numeric::Ratio;

/// The symbols that a fit takes: at most, and at least.
pub const MOST_SYMBOLS: usize = 1 << 16;
pub const LEAST_SYMBOLS: usize = 512;
/// The response's length in symbols, within these bounds, is this share of those that are fitted.
const SPANS: [usize; 2] = [16, 128];
const SYMBOLS_PER_TAP: usize = 128;
/// A pattern that allows no longer a response than this gives no channel.
const SHORTEST_SPAN: usize = 8;
/// The most taps in a symbol, unless the ADC takes more samples.
const FINEST_RATE: usize = 4;

/// Symbols that were sent, and where they lie in a capture.
#[derive(Clone, Copy)]
pub struct Excerpt<'a> {
    /// It must be in step with the symbols: timed by their clock, if that drifts.
    pub waveform: Waveform<'a>,
    /// When the first begins, to within a few symbols. The ADC's samples are taken to begin there
    /// too, so this sets the sampling phase in a simulation.
    pub start: f64,
    pub pam: Pam,
    pub levels: &'a [u8],
}

/// The response to the pulses of a design's transmitter, and the noise.
#[derive(Clone, Debug)]
pub struct MeasuredChannel {
    pub fit: ResponseFit,
    /// The transmitter's pulse at the fit's rate, and its samples before a symbol's first.
    pulse: (Vec<f64>, usize),
    pam: Pam,
    /// The symbols by which the response delays the excerpt's timing, to hold its precursors.
    pub lead: usize,
    /// The symbols that were fitted.
    pub symbols: usize,
}

impl Excerpt<'_> {
    /// The channel up to `adc`; `None` if the symbols are too few, or repeat too soon. If the
    /// simulated sampling instant `slides`, the response is at twice the ADC's rate or more.
    pub fn fit(&self, adc: &Adc, slides: bool) -> Result<Option<MeasuredChannel>> {
        let levels = &self.levels[..self.levels.len().min(MOST_SYMBOLS)];
        let span = (levels.len() / SYMBOLS_PER_TAP).clamp(SPANS[0], SPANS[1]);
        if levels.len() < LEAST_SYMBOLS {
            return Ok(None);
        }
        // Taps that are a period apart cannot be told apart, and nearly as many would fit anything.
        let period =
            (1..3 * span).find(|&period| levels[period..] == levels[..levels.len() - period]);
        let span = period.map_or(span, |period| period / 3);
        if span < SHORTEST_SPAN {
            return Ok(None);
        }

        let (rate, lead) = (self.rate(adc, slides), span / 4);
        let pulse = match adc.pulse {
            Some(pulse) => (pulse.taps(rate), pulse.span * rate / 2),
            None => (vec![1.0; rate], 0),
        };
        // The ends lack the tails of the pulses before and after.
        let (sent, memory) = (shaped(self.pam, levels, &pulse, rate), span * rate - 1);
        let sent = &sent[pulse.1..sent.len() - pulse.1];
        let grid = Adc { samples_per_symbol: Ratio::whole(rate), ..*adc };
        let received = Resampler::for_adc(self.waveform, &grid, self.start)
            .read((pulse.1 + memory - lead * rate) as i64, sent.len() - memory)?;
        let (pam, symbols) = (self.pam, levels.len());
        Ok(ResponseFit::new(sent, &received, rate).map(|fit| MeasuredChannel {
            fit,
            pulse,
            pam,
            lead,
            symbols,
        }))
    }

    /// The taps in a symbol: a multiple of the ADC's samples, so that their means are the ADC's.
    fn rate(&self, adc: &Adc, slides: bool) -> usize {
        if adc.pulse.is_some() {
            return 2;
        }
        if resample::is_symbols(&self.waveform) {
            return 1;
        }
        let own = adc.samples_per_symbol.numerator();
        if self.waveform.is_point_sampled {
            // Finer samples would average away noise that the ADC takes, if the capture has any.
            let is_wide = self.waveform.samples_per_symbol > own as f64;
            return if slides && !is_wide && 2 * own <= FINEST_RATE { 2 * own } else { own };
        }
        let finer = (self.waveform.samples_per_symbol / own as f64 + 1e-9) as usize;
        own * finer.max(1 + usize::from(slides)).min(FINEST_RATE / own).max(1)
    }
}

impl MeasuredChannel {
    /// The SNR at which the simulated channel has the capture's noise.
    pub fn snr_db(&self) -> f64 {
        self.fit.snr_db(&self.pulse.0, self.pam.power())
    }

    /// What the capture would hold for `levels` after so many symbols of `silence`, without noise.
    /// It is at the fit's rate, and [`Self::lead`] symbols late.
    pub fn response_to(&self, silence: usize, levels: &[u8]) -> Vec<f64> {
        let sent = shaped(self.pam, levels, &self.pulse, self.fit.rate);
        let samples = self.fit.output(&[&vec![0.0; silence * self.fit.rate], &sent[..]].concat());
        samples.iter().map(|sample| sample + self.fit.offset).collect()
    }
}

/// `levels` as a sum of pulses, at `rate` samples a symbol.
fn shaped(pam: Pam, levels: &[u8], (pulse, before): &(Vec<f64>, usize), rate: usize) -> Vec<f64> {
    let mut samples = vec![0.0; levels.len() * rate + pulse.len()];
    for (index, &level) in levels.iter().enumerate() {
        let amplitude = pam.amplitude(level);
        samples[index * rate..]
            .iter_mut()
            .zip(pulse)
            .for_each(|(sum, tap)| *sum += amplitude * tap);
    }
    samples[*before..][..levels.len() * rate].to_vec()
}
