//! Taps for the real receiver, from a capture without its frames.
//!
//! The taps that decoded the capture suit the phase, gain and DC that software picked. The hardware
//! takes its own from a header, so the equaliser is trained again with those.

use super::acquisition::{self, Acquisition};
use super::align::Alignment;
use super::framing::{self, Scale};
use super::measured_channel::Excerpt;
use super::placement::Placement;
use super::{Job, reception, steps};
use crate::capture::resample;
use crate::contract::{Engine, Link};
use crate::error::Result;
use crate::links::pam::PamDesign;

/// The symbols after the training over which the taps settle, on their own decisions.
const SETTLING: usize = 1 << 15;
/// If fewer headers than this give the same phase, the user is told.
const STEADY_SHARE: f64 = 0.97;

const NOT_RETRAINED: &str = "The taps suit the sampling phase and the gain that software picked, \
    so the hardware must adapt them";

/// A design with trained taps, and what to know of it.
pub struct HardwareTaps {
    pub design: PamDesign,
    pub notes: Vec<String>,
}

/// The `decoded` design, with taps for its own header. The `training` starts at the sampling
/// phase of `placement`, and at the place that `alignment` gives.
pub fn train(
    job: &Job,
    decoded: &PamDesign,
    placement: &Placement,
    alignment: &Alignment,
    training: Excerpt,
    passes: Option<usize>,
) -> Result<HardwareTaps> {
    let kept = |cause: &str| {
        Ok(HardwareTaps {
            design: decoded.clone(),
            notes: vec![format!("{NOT_RETRAINED}: {cause}.")],
        })
    };
    let receiver = placement.design.receiver();
    if receiver.equalizer.steps.is_none() {
        return Ok(HardwareTaps { design: decoded.clone(), notes: Vec::new() });
    }
    // A capture at the ADC's own rate may be the ADC's, which then has no other samples.
    let is_native =
        job.is_native() && training.waveform.clock.is_none() && receiver.recovery.is_none();
    let start =
        if is_native { training.start.round() } else { training.start + framing::skew(receiver) };
    let start =
        if resample::is_held(&job.waveform, &receiver.adc()) { start.round() } else { start };
    let Some(channel) = Excerpt { start, ..training }.fit(&receiver.adc(), false)? else {
        return kept("the training is too short, or repeats too soon, to fit the channel");
    };
    let framed = acquisition::with_reliable_header(&channel, &placement.design)?;
    let found = framed.as_ref().map(|design| acquisition::usual(&channel, design.receiver()));
    let (Some(framed), Some(found)) = (&framed, found.transpose()?.flatten()) else {
        return kept("no header of up to 1,024 symbols is reliably found on this channel");
    };

    let Acquisition { delay, gain, offset, .. } = found;
    let alignment = Alignment { scored: alignment.scored.min(SETTLING), ..*alignment };
    let (fitted, phase) =
        (framing::fitted(framed, &alignment)?, placement.phase + start + delay - training.start);
    let scale = Scale::OfWaveform { gain, offset };
    let feed =
        framing::feed(fitted.receiver(), job.waveform, &alignment, phase, scale, training.levels)?;
    let (ready, mut delivered) = (steps::tune(&fitted, &feed, passes)?.design, 0);
    let run = reception::receive(Engine::Model, &ready, &feed, false, |_| delivered += 1)?;
    if delivered == 0 {
        return kept("the equaliser does not converge at the phase that the header gives");
    }

    let keys = ready.written().equalizer.clone();
    let design = framed.changed(|spec| spec.equalizer = keys)?.starting_from(&run.coefficients)?;
    let (header, own) = (design.written().frame.header, decoded.written().frame.header);
    let longer = (header != own).then(|| {
        format!("frame.header is {header}, since this channel hides one of {own} symbols.")
    });
    Ok(HardwareTaps {
        design,
        notes: longer.into_iter().chain(of_unsteady_phase(&found)).collect(),
    })
}

/// A note, if the headers do not agree on a sampling phase.
pub fn of_unsteady_phase(found: &Acquisition) -> Option<String> {
    (found.share < STEADY_SHARE).then(|| {
        format!(
            "On this channel about {:.0}% of the headers give another sampling phase than the one \
             that the taps suit, and frozen taps would fail in those frames: keep \
             equalizer.adaptive, or shift the ADC's clock.",
            100.0 * (1.0 - found.share)
        )
    })
}
