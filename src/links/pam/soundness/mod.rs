//! The checks of a PAM design: its steps against the stability bound, and then a trial.

mod trial;

use rayon::prelude::*;

use super::detector::Choice;
use super::equalizer::step_of;
use super::keys::{FrameSpec, Framing, Levels, MlseSpec, Pulse, Timing};
use super::line::TestSignal;
use super::timing::feedforward::tone_watch::ToneWatch;
use super::{PamDesign, PamSpec, ber};
use crate::channel::ChannelSpec;
use crate::channel::keys::BurstsSpec;
use crate::contract::Link;
use crate::contract::soundness::{CLEAN, Cures};
use crate::keys::Auto;
use crate::numeric::Ratio;
use crate::warning::Warning;
pub use trial::Trial;

pub fn warnings(design: &PamDesign) -> Vec<Warning> {
    let unstable = unstable_steps(design);
    let mut warnings = if unstable.is_empty() { trial(design) } else { unstable };
    warnings.extend(weak_tone(design));
    warnings.extend(ignored_pattern(design.written()));
    warnings.extend(ignored_structure(design));
    warnings.extend(ignored_memory(design.written()));
    warnings.extend(unplaced_taps(design.written()));
    warnings
}

/// Whether the design's own channel, without noise, leaves feed-forward timing its clock tone.
fn weak_tone(design: &PamDesign) -> Option<Warning> {
    const SYMBOLS: usize = 1 << 14;
    let (receiver, mut line) = (design.receiver(), design.line());
    receiver.feedforward().filter(|_| !line.is_default())?;
    line.channel.bursts = BurstsSpec::default();
    // A channel that cannot be simulated is reported by the commands that use it.
    let (mut signal, mut watch) =
        (TestSignal::new(&line, CLEAN, 0).ok()?, ToneWatch::new(receiver)?);
    while signal.time < SYMBOLS as u64 + ber::delay(receiver, &line.channel) {
        watch.push(signal.next_words());
    }
    watch.lacks_tone().then(|| {
        let message = "the channel leaves too little clock tone at half the symbol rate for \
                       `feedforward`, so the receiver will not stay locked; use `tracking` with \
                       `tracking.detector: mueller_muller`, or a wider band";
        Warning::about("timing", message)
    })
}

fn ignored_structure(design: &PamDesign) -> Option<Warning> {
    let block = &design.receiver().equalizer;
    (block.is_fast && !block.can_share_multipliers()).then(|| {
        let shape = match block.placed.is_empty() {
            true => format!("{} lanes and {} taps", design.written().lanes, block.taps),
            false => "placed taps".to_owned(),
        };
        let message = format!(
            "with {shape} the fast form saves no multiplier, so the filter is direct; use `auto`"
        );
        Warning::about("equalizer.structure", message)
    })
}

/// Each detector has its own key for the ISI that it takes.
pub fn ignored_memory(spec: &PamSpec) -> Option<Warning> {
    let (feedback_taps, memory) = (spec.equalizer.feedback_taps, spec.mlse.memory);
    let (key, message) = match spec.detector {
        Choice::Mlse if ![0, memory].contains(&feedback_taps) => (
            "equalizer.feedback_taps",
            "with `detector: mlse`, mlse.memory sets the response's length, so this key has no \
             effect; use 0",
        ),
        Choice::Slicer if spec.mlse != MlseSpec::default() => (
            "mlse.memory",
            "a slicer has no trellis, so this key has no effect; set `detector: mlse`",
        ),
        _ => return None,
    };
    Some(Warning::about(key, message))
}

/// For a design that is used with no training symbols of a capture to place its taps on.
pub fn unplaced_taps(spec: &PamSpec) -> Option<Warning> {
    let message = "`auto` needs a capture's training symbols, so here the taps are consecutive; \
                   `decode -o DIR` without --as-built places them, and lists them in taps.yaml";
    spec.equalizer.positions.is_auto().then(|| Warning::about("equalizer.positions", message))
}

/// Each framing has its own key for what is sent, and the other's is easily set by mistake.
fn ignored_pattern(spec: &PamSpec) -> Option<Warning> {
    let (key, message) = match spec.framing {
        Framing::Frames | Framing::Bursts if !spec.pattern.is_auto() => (
            "pattern",
            "frames hold the PRBS of frame.prbs, so this key has no effect; use `auto`, or \
             `framing: continuous`",
        ),
        Framing::Continuous
            if spec.pattern.is_auto() && spec.frame.prbs != FrameSpec::default().prbs =>
        {
            (
                "frame.prbs",
                "a continuous signal has no frames, so this key has no effect; name the PRBS in `pattern`",
            )
        }
        _ => return None,
    };
    Some(Warning::about(key, message))
}

fn unstable_steps(design: &PamDesign) -> Vec<Warning> {
    let (keys, block) = (&design.written().equalizer, &design.receiver().equalizer);
    let (Some(steps), stability) = (block.steps, block.stability()) else { return Vec::new() };
    let bound = stability.gain_limit() / 2.0;
    let warn = |(key, given, shift): (&str, Auto<f64>, u32)| {
        let message = format!(
            "a step of {} is past the stability bound of {bound:.2e}, which feedback taps and kernels \
             lower, so the taps will oscillate; use `auto`, which gives {}",
            step_of(shift),
            step_of(stability.safe_shift()),
        );
        (!given.is_auto() && step_of(shift) >= bound).then(|| Warning::about(key, message))
    };
    let steps = [
        ("equalizer.step", keys.step, steps.tracking),
        ("equalizer.training_step", keys.training_step, steps.training),
    ];
    steps.into_iter().filter_map(warn).collect()
}

fn trial(design: &PamDesign) -> Vec<Warning> {
    let spec = design.written();
    // Fixed coefficients were fitted to some channel, so the design's own is the fair one.
    let is_fitted = !spec.equalizer.adaptive && !spec.equalizer.start.taps.is_empty();
    let channel = if is_fitted { spec.channel.clone() } else { ChannelSpec::default() };
    let first_failure = |design: &PamDesign| {
        let attempt = |trial: Trial| Some((trial, trial.run(design, &channel)?));
        Trial::all(design).into_par_iter().find_map_first(attempt)
    };
    let Some((trial, failure)) = first_failure(design) else { return Vec::new() };

    // Most changes fail the same trial again, so it runs first to save running the others.
    let passes = |design: &PamDesign| {
        trial.run(design, &channel).is_none() && first_failure(design).is_none()
    };
    let suspect = if spec.equalizer.adaptive { "equalizer.taps" } else { "equalizer.adaptive" };
    cures(design).warnings(design, failure, suspect, passes)
}

fn cures(design: &PamDesign) -> Cures {
    let PamSpec { equalizer: keys, frame, shaper, tracking, adc, .. } = design.written();
    let (spec, receiver) = (design.written(), design.receiver());
    let (is_nyquist, is_tracked) =
        (spec.resolved_pulse() == Pulse::Nyquist, spec.timing == Timing::Tracking);
    let stability = receiver.equalizer.stability();
    let ample =
        (2 * stability.settling_symbols(stability.safe_shift())).max(8000).next_multiple_of(1000);
    let length = 2 * (ample + receiver.frame.payload_start()).next_multiple_of(1000);
    let periods = [adc.samples_per_symbol, shaper.samples_per_symbol].map(Ratio::denominator);
    let lanes = (8..).find(|lanes| periods.iter().all(|period| lanes % period == 0)).unwrap_or(8);

    let mut cures = Cures::default();
    cures
        .add(!keys.training_step.is_auto(), "equalizer.training_step", "auto")
        .add(!keys.step.is_auto(), "equalizer.step", "auto")
        .add(spec.precision < 16, "precision", 16)
        .add(!keys.update.is_auto(), "equalizer.update", "auto")
        .add(!frame.guard.is_auto(), "frame.guard", "auto")
        .add(is_tracked && !tracking.bandwidth.is_auto(), "tracking.bandwidth", "auto")
        .add(is_tracked && !tracking.detector.is_auto(), "tracking.detector", "auto")
        .add(adc.bits < 8, "adc.bits", 8)
        .add(is_nyquist && shaper.dac_bits < 8, "shaper.dac_bits", 8)
        .add(frame.header < 128, "frame.header", 128)
        .add(!keys.start.taps.is_empty(), "equalizer.start.taps", "[]")
        .add(keys.start.bias != 0.0, "equalizer.start.bias", 0)
        .add(!keys.start.feedback.is_empty(), "equalizer.start.feedback", "[]")
        .add(!keys.start.volterra.is_empty(), "equalizer.start.volterra", "[]")
        .add(!keys.start.levels.is_empty(), "equalizer.start.levels", "[]")
        .add(!keys.start.branches.is_empty(), "equalizer.start.branches", "[]")
        .add(!keys.adaptive, "equalizer.adaptive", true)
        .add(!keys.bias, "equalizer.bias", true)
        .add(!keys.cursor.is_auto(), "equalizer.cursor", "auto")
        .add(!keys.listed_positions().is_empty(), "equalizer.positions", "[]")
        .add(keys.taps < 15, "equalizer.taps", 15)
        .add(!keys.update_lanes.is_auto(), "equalizer.update_lanes", "auto")
        .add(frame.training < ample && frame.length < length, "frame.length", length)
        .add(frame.training < ample, "frame.training", ample)
        .add(is_nyquist && shaper.span < 16, "shaper.span", 16)
        .add(is_nyquist && shaper.rolloff < 0.1, "shaper.rolloff", 0.1)
        .add(is_tracked, "timing", "fixed")
        .add(!spec.feedforward.averaging.is_auto(), "feedforward.averaging", "auto")
        .add(!frame.preamble.is_auto(), "frame.preamble", "auto")
        .add(!keys.volterra.is_empty(), "equalizer.volterra", "[]")
        .add(keys.levels == Levels::Adaptive, "equalizer.levels", "uniform")
        .add(spec.detector == Choice::Mlse, "detector", "slicer")
        .add(spec.lanes > lanes, "lanes", lanes)
        .add(spec.precision < 24, "precision", 24);
    cures
}
