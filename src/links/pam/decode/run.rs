//! A decoding by a receiver that found the signal by itself, and the channel that it shows.

use super::fitted_link::FittedLink;
use super::hardware_taps::{self, HardwareTaps};
use super::measured_channel::{Excerpt, LEAST_SYMBOLS};
use super::{Detail, Drift, Job, Received, acquisition, clock};
use crate::capture::resample;
use crate::error::Result;
use crate::links::pam::framing::Choice;

/// A decoding, and where its first scored symbols lie in the capture.
pub struct Run {
    pub decoded: Received,
    /// When they begin, on one of the ADC's samples, and the levels that follow without a gap.
    start: f64,
    levels: Vec<u8>,
}

impl Run {
    /// In the feed's time, the first of `levels` has this `centre`, and the capture this `origin`.
    pub fn new(job: &Job, decoded: Received, centre: f64, origin: f64, levels: Vec<u8>) -> Self {
        let adc = job.design.receiver().adc();
        // Nyquist pulses have the receiver's own phases, from a whole symbol of the feed on.
        let is_whole = resample::is_held(&job.waveform, &adc) || adc.pulse.is_some();
        let rate = if is_whole { 1.0 } else { adc.samples_per_symbol.to_f64() };
        Self { decoded, start: ((centre - 0.5) * rate).round() / rate - origin, levels }
    }

    /// The decoding, with the channel of those symbols.
    pub fn with_link(self, job: &Job) -> Result<Received> {
        let (Self { mut decoded, start, levels }, receiver) = (self, job.design.receiver());
        let (pam, first) = (receiver.frame.pam, start.round() as usize);
        if levels.len() < LEAST_SYMBOLS || job.detail == Detail::Counts {
            return Ok(decoded);
        }
        let slides = decoded.drift != Drift::Steady && !resample::is_symbols(&job.waveform);
        let part = job.waveform.until(start + 1.01 * levels.len() as f64);
        let clock = slides.then(|| clock::follow(part, pam, first, &levels, first)).transpose()?;
        let waveform = clock.as_ref().map_or(job.waveform, |clock| job.waveform.timed_by(clock));
        let excerpt = Excerpt { waveform, start, pam, levels: &levels };
        let Some(channel) = excerpt.fit(&receiver.adc(), slides)? else { return Ok(decoded) };
        decoded.link = Some(FittedLink::new(job.design, &channel, decoded.clock_offset_ppm)?);
        if job.records() && decoded.drift == Drift::Steady && receiver.framing == Choice::Frames {
            let found = acquisition::usual(&channel, receiver)?;
            let notes = Vec::from_iter(found.as_ref().and_then(hardware_taps::of_unsteady_phase));
            decoded.hardware_taps = Some(HardwareTaps { design: decoded.design.clone(), notes });
        }
        Ok(decoded)
    }
}
