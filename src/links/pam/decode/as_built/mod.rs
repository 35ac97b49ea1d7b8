//! A capture as the generated hardware would receive it: sampled as its ADC would, and taken once
//! through the receiver from reset. What was sent serves only to score the result.

mod request;
mod stream;
mod unaided;
mod weak_tone;

pub use request::{of_same_capture, run};
pub use unaided::Unaided;

use super::{Content, Detail, Job, Received, no_frame, own_frames};
use crate::capture::resample;
use crate::contract::Engine;
use crate::error::{Error, ErrorKind, Result};
use crate::links::pam::framing::continuous::follower::Sent;

/// The most sampling phases that are tried within a symbol, or within one of the ADC's samples.
const PHASES: usize = 8;
/// A capture needs this many samples per symbol for those between them to be known.
const INTERPOLATED_FROM: f64 = 2.0;
/// The BER of a phase at which the receiver delivers nothing.
const NOTHING: f64 = 0.5;

/// The fix for a capture that holds none of a design's frames.
pub const WITHOUT_FRAMES: &str = "the hardware takes only those, so either send the frames that \
    `deeplane tx` writes, or add --set framing=continuous for a receiver that needs none. Without \
    --as-built, software supplies a header for --reference and --blind";

/// What to score against.
#[derive(Clone, Copy)]
struct Truth<'a> {
    /// `None` for the design's own frames, and for symbols that are not known.
    pub sent: Option<&'a Sent>,
    /// The capture's first symbols, which are left out; otherwise those before lock are.
    pub skipped: Option<usize>,
}

/// Receives at each phase that the ADC may have, and gives the first at which anything comes out.
fn decode(job: &Job, truth: Truth) -> Result<Received> {
    let (phases, mut results) = (phases(job), Vec::new());
    let (mut first, mut failure) = (None, None);
    // The Verilog runs last, so that a difference from the model cannot pass for a closed eye.
    let engine = if job.engine == Engine::Rtl { Engine::Model } else { job.engine };
    for &phase in &phases {
        let detail = if first.is_none() { job.detail } else { Detail::Counts };
        match receive(&Job { phase: Some(phase), engine, detail, ..*job }, truth) {
            Ok(decoded) => {
                results.push((phase, decoded.score.tally().ber()));
                first.get_or_insert((phase, decoded));
            }
            Err(error) if error.kind() == ErrorKind::Check => {
                results.push((phase, NOTHING));
                failure.get_or_insert(error);
            }
            Err(error) => return Err(error),
        }
    }
    let Some((phase, mut decoded)) = first else {
        return Err(weak_tone::explain(job, failure.expect("a phase was tried"))?);
    };
    if engine != job.engine {
        decoded = receive(&Job { phase: Some(phase), ..*job }, truth)?;
    }
    let has_phases =
        job.design.receiver().recovery.is_none() && !matches!(job.content, Content::Unknown);
    let unaided = decoded.unaided.take().unwrap_or_default();
    let lacks_tone = decoded.score.tally().bits_lost > 0 && weak_tone::is_found(job)?;
    let by_phase = has_phases.then_some(results);
    decoded.unaided = Some(Unaided { by_phase, phase, lacks_tone, ..unaided });
    Ok(decoded)
}

fn receive(job: &Job, truth: Truth) -> Result<Received> {
    match (truth.sent, job.content) {
        (None, Content::OwnFrames) => own_frames::decode(job),
        _ => stream::receive(job, truth),
    }
}

/// The phases, in symbols, at which a free-standing ADC may sample. The receiver chooses among its
/// own samples, so they span one of those; a timing loop needs no more than one.
fn phases(job: &Job) -> Vec<f64> {
    let (receiver, rate) = (job.design.receiver(), job.waveform.samples_per_symbol);
    let adc_rate = receiver.adc().samples_per_symbol.to_f64();
    let step = rate / adc_rate;
    let count = if receiver.recovery.is_some() || resample::is_symbols(&job.waveform) {
        1
    } else if step > 1.5 && (step - step.round()).abs() < 1e-9 && step <= PHASES as f64 {
        // Each phase is some of the capture's own samples.
        step.round() as usize
    } else if rate >= INTERPOLATED_FROM {
        (PHASES as f64 / adc_rate).ceil() as usize
    } else {
        1
    };
    (0..count).map(|at| at as f64 / (count as f64 * adc_rate)).collect()
}

/// The error for a receiver that accepted so many `headers`, and delivered nothing.
fn of_frames(job: &Job, headers: usize) -> Error {
    no_frame::explain(job.design, job.waveform, headers, WITHOUT_FRAMES)
}
