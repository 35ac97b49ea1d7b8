//! What a receiver makes of its own header on a measured channel: whether it finds it, and the
//! sampling phase, gain and DC that it takes from it.
//!
//! The header goes through the fitted response, gets the capture's own noise, and reaches the
//! bit-true model in each lane in turn.

use super::framing;
use super::measured_channel::MeasuredChannel;
use crate::capture::Capture;
use crate::capture::resample::Resampler;
use crate::capture::waveform::{Waveform, survey};
use crate::contract::Link;
use crate::error::Result;
use crate::links::pam::{PamDesign, Receiver};

const TRIALS: usize = 32;
/// The least symbols of silence before the header.
const SILENCE: usize = 160;
/// The share of full scale that the peak takes.
const PEAK: f64 = 0.75;
/// A header that is found further than this from its place, in symbols, is a false one.
const MOST_DISPLACEMENT: f64 = 4.0;
/// A header must be found in this many times the noise's deviation, so that hardly one is missed.
const NOISE_MARGIN: f64 = 1.4;
const HEADERS: [usize; 5] = [64, 128, 256, 512, 1024];

/// The front end's settings.
#[derive(Clone, Copy, Debug)]
pub struct Acquisition {
    /// How much later than the excerpt's start it takes the first symbol to begin.
    pub delay: f64,
    /// The equaliser's input is `gain` times the capture's, plus `offset`.
    pub gain: f64,
    pub offset: f64,
    /// The share of the headers that give this sampling phase.
    pub share: f64,
}

/// The mean settings at the phase that most headers give; `None` if no header is found.
pub fn usual(channel: &MeasuredChannel, receiver: &Receiver) -> Result<Option<Acquisition>> {
    let mut found = Vec::new();
    for trial in 0..TRIALS {
        let header = Trial::new(channel, receiver, trial, 1.0)?;
        let Some(delay) = header.delay(receiver) else { continue };
        let (offset, slope) = framing::transfer(receiver, &header.samples, 0.125);
        found.push(Acquisition { delay, gain: slope * header.scale, offset, share: 1.0 });
    }
    let alike = |to: &Acquisition| {
        let is_alike =
            |it: &&Acquisition| (it.delay - to.delay).abs() < 1e-6 && it.gain * to.gain > 0.0;
        found.iter().filter(is_alike).copied().collect::<Vec<_>>()
    };
    Ok(found.iter().map(alike).max_by_key(Vec::len).map(|most| {
        let mean =
            |of: fn(&Acquisition) -> f64| most.iter().map(of).sum::<f64>() / most.len() as f64;
        Acquisition {
            delay: mean(|it| it.delay),
            gain: mean(|it| it.gain),
            offset: mean(|it| it.offset),
            share: most.len() as f64 / found.len() as f64,
        }
    }))
}

/// `design` with its own header, or else the shortest longer one, if that is reliably found.
pub fn with_reliable_header(
    channel: &MeasuredChannel,
    design: &PamDesign,
) -> Result<Option<PamDesign>> {
    let own = design.written().frame.header;
    for header in [own].into_iter().chain(HEADERS.into_iter().filter(|&header| header > own)) {
        let longer = design.changed(|spec| {
            (spec.frame.header, spec.frame.length) = (header, spec.frame.length + header - own);
        });
        let Ok(longer) = longer else { continue };
        let (receiver, mut trials) = (longer.receiver(), 0);
        while trials < TRIALS
            && Trial::new(channel, receiver, trials, NOISE_MARGIN)?.delay(receiver).is_some()
        {
            trials += 1;
        }
        if trials == TRIALS {
            return Ok(Some(longer));
        }
    }
    Ok(None)
}

/// One header as the ADC takes it, with as much of the guard as the level estimator reads.
struct Trial {
    samples: Vec<f64>,
    /// The factor from the capture's values to those samples.
    scale: f64,
    /// When the header would begin, if it lay as the excerpt's first symbol does.
    start: f64,
}

impl Trial {
    fn new(
        channel: &MeasuredChannel,
        receiver: &Receiver,
        trial: usize,
        noise: f64,
    ) -> Result<Self> {
        let (adc, fit, lanes) = (receiver.adc(), &channel.fit, receiver.slots());
        let silence = SILENCE + trial * lanes.div_ceil(TRIALS) % lanes;
        let symbols =
            channel.lead + receiver.frame.header.length + framing::measured_guard(receiver) + 8;
        // More follows than is read, for the interpolation's sake.
        let levels: Vec<u8> = receiver.frame.repeated().take(symbols + 32).collect();
        let mut values = channel.response_to(silence, &levels);
        let skipped = trial * (fit.residual.len() / fit.rate / TRIALS) * fit.rate;
        let residual = fit.residual.iter().cycle().skip(skipped);
        values.iter_mut().zip(residual).for_each(|(value, left)| *value += noise * left);

        let capture = Capture::from_values("", None, values);
        // A waveform is without its mean, and scaled to its peak.
        let [least, most, mean] = survey(&capture)?;
        let (peak, scale) = ((most - mean).max(mean - least), PEAK / most.max(-least));
        let samples = Resampler::for_adc(Waveform::new(&capture)?.at(fit.rate as f64), &adc, 0.0)
            .read(0, adc.samples_per_symbol.of(silence + symbols))?;
        let samples = samples.iter().map(|sample| scale * (sample * peak + mean)).collect();
        Ok(Self { samples, scale, start: (silence + channel.lead) as f64 })
    }

    fn delay(&self, receiver: &Receiver) -> Option<f64> {
        let delay = framing::header_time(receiver, &self.samples)? - self.start;
        (delay.abs() <= MOST_DISPLACEMENT).then_some(delay)
    }
}
