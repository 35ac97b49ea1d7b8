//! What software did for the receiver in a run, that its hardware could not. Each is a sentence.

use super::reading::Reading;
use super::warnings::NOISY;
use super::{Content, Drift, Job, Received};
use crate::capture::resample;
use crate::contract::decode::FLOATING_POINT_AID;
use crate::contract::{Engine, Link};
use crate::links::pam::PamDesign;

/// For `equalizer.positions: auto`.
pub const PLACED_TAPS: &str = "The taps were placed by least squares on the training.";

/// The searches that were made on the training of a capture without frames.
#[derive(Clone, Copy, Default)]
pub struct Searched {
    pub phase: bool,
    pub cursor: bool,
    pub positions: bool,
    /// The gain and the DC were fitted to the design's starting taps.
    pub scale: bool,
    pub steps: bool,
    pub passes: usize,
}

/// How the capture's samples became the ADC's, unless they were taken as they are or held.
pub fn of_sampling(job: &Job) -> Option<String> {
    let (adc, waveform) = (job.design.receiver().adc(), &job.waveform);
    let step = waveform.samples_per_symbol / adc.samples_per_symbol.to_f64();
    if (step - 1.0).abs() < 1e-9 || resample::is_held(waveform, &adc) {
        return None;
    }
    Some(if resample::is_symbols(waveform) {
        "The capture's one sample per symbol was shaped with the design's own pulse.".to_owned()
    } else if adc.pulse.is_none() && step >= 2.0 {
        format!(
            "Each ADC sample is the mean of {} of the capture's, which averages noise away.",
            step as f32
        )
    } else {
        format!(
            "The capture was resampled from {} to the ADC's {} by a windowed sinc.",
            waveform.rate(),
            adc.samples_per_symbol
        )
    })
}

/// For own frames, if the capture was tried at so many phases to a symbol.
pub fn of_phases(phases: usize) -> String {
    format!("The ADC's sampling phase was picked as the best of {phases} in a symbol.")
}

/// For a capture that was wrapped as one frame, and `decoded` after these searches.
pub fn of_stretch(job: &Job, decoded: &Received, searched: Searched) -> Vec<String> {
    let (is_blind, mut aids) = (matches!(job.content, Content::Unknown), Vec::new());
    let mut add = |applies: bool, aid: &str| aids.extend(applies.then(|| aid.to_owned()));
    add(
        true,
        "A clean, synthetic header was put before the capture, so none had to pass the channel.",
    );
    add(
        is_blind,
        "A blind equaliser in floating point made the decisions that trained the receiver, \
         which then took the capture again from its start.",
    );
    add(
        !is_blind,
        "The training was found by correlation with the reference, and given to the receiver.",
    );
    let set = if is_blind { "Gain and DC" } else { "Gain, DC and polarity" };
    let source =
        if searched.scale { "to suit the starting taps" } else { "from the whole training" };
    add(true, &format!("{set} were set by software {source}, and not from a header."));
    let phase = if decoded.drift == Drift::Tracked { "timing loop's first" } else { "sampling" };
    add(searched.phase, &format!("The {phase} phase was picked in eighths of a symbol."));
    let cursor = decoded.design.receiver().equalizer.cursor;
    add(searched.cursor, &format!("The cursor was searched for, and put at tap {cursor}."));
    add(searched.positions, PLACED_TAPS);
    add(searched.steps, "The LMS step was searched for, by trial runs over the training.");
    add(
        searched.passes > 1,
        &format!("The equaliser made {} passes over the training.", searched.passes),
    );
    add(
        decoded.drift == Drift::Resampled,
        "The capture was resampled to follow its clock's drift.",
    );
    let tally = decoded.score.tally();
    add(
        tally.bits_lost == 0 && tally.ber() > NOISY,
        "The eye monitor was overruled, which may refuse to lock at this BER.",
    );
    aids.extend(of_sampling(job));
    aids
}

/// For a pattern that was followed through `jumps`, and in several `bursts`.
pub fn of_following(bursts: usize, jumps: usize) -> impl Iterator<Item = String> {
    let of_bursts = format!(
        "Software found {bursts} bursts of the pattern, and restarted the receiver on each."
    );
    let of_jumps = "The score followed the pattern where it jumps.".to_owned();
    (bursts > 1).then_some(of_bursts).into_iter().chain((jumps > 0).then_some(of_jumps))
}

/// What was changed of the request. The `given` design has the user's keys, and `corrected_rate`
/// is the rate that was decoded at, if it is not one that was stated.
pub fn of_request(
    job: &Job,
    given: &PamDesign,
    decoded: &Received,
    corrected_rate: Option<f64>,
    reading: Option<&Reading>,
) -> Vec<String> {
    let (given, used) = (given.written(), decoded.design.written());
    let spacing = used.equalizer.taps_per_symbol;
    let chosen = [
        (job.open.levels && !matches!(job.content, Content::OwnFrames))
            .then(|| format!("levels={}", used.levels)),
        (spacing != given.equalizer.taps_per_symbol)
            .then(|| format!("equalizer.taps_per_symbol={spacing}")),
        (used.timing != given.timing).then(|| "timing=tracking".to_owned()),
    ];
    let chosen: Vec<String> = chosen.into_iter().flatten().collect();
    let aids = [
        corrected_rate.map(|rate| {
            format!(
                "The rate was corrected to {rate:.5} samples per symbol, from the signal's clock."
            )
        }),
        reading.filter(|reading| reading.warning.is_some()).map(|_| {
            "The reference was read in another mapping than it was given in, which fits better."
                .to_owned()
        }),
        (!chosen.is_empty())
            .then(|| format!("Keys were chosen to suit the capture: {}.", chosen.join(", "))),
        (job.engine == Engine::Reference).then(|| FLOATING_POINT_AID.to_owned()),
    ];
    aids.into_iter().flatten().collect()
}
