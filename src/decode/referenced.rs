//! A capture of any pattern, with the symbols that were sent beside it.
//!
//! Every choice is made on the training symbols. The scored ones never reach the receiver.

use serde::Serialize;

use super::align::{self, Alignment, Start};
use super::clock::Clock;
use super::engine::Symbol;
use super::framing::{self, HEADER};
use super::{Content, Decoded, Drift, Job, Pattern, Score, placement, steps};
use crate::blocks::Pam;
use crate::cores::receiver::Receiver;
use crate::design::PamDesign;
use crate::error::{Error, Result};

/// The most symbols that train; they are held in memory.
const MOST_TRAINING: usize = 1_000_000;

/// What was sent, and how to train on it.
#[derive(Clone, Copy, Debug)]
pub struct Reference<'a> {
    pub pattern: &'a Pattern,
    /// The symbols that train.
    pub train: usize,
    /// The passes over them; otherwise as many as help.
    pub passes: Option<usize>,
}

/// Where the training was found, and how it was used.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Training {
    pub symbols: usize,
    /// The first of them: its index in the reference, and where it begins in the capture.
    pub reference_index: usize,
    pub capture_sample: f64,
    pub passes: usize,
}

/// The part of a capture that is decoded, its clock, and the levels that train.
pub struct Stretch<'a> {
    pub alignment: Alignment,
    pub clock: &'a Clock,
    pub training: &'a [u8],
}

pub fn decode(job: &Job, reference: &Reference) -> Result<Decoded> {
    let (pattern, receiver) = (reference.pattern, job.design.receiver());
    let start = find_start(job, reference)?;
    let (first, sent) = (start.open_ended().capture_start, levels(pattern, &start.open_ended()));
    let clock = Clock::follow(job.waveform, pattern.pam, first, &sent, start.anchor)?;
    let drifts = clock.drifts(first..job.waveform.whole_symbols());
    let in_step = if drifts { job.waveform.timed_by(&clock) } else { job.waveform };
    let mut alignment = start.extended(in_step, pattern)?;

    let whole = in_step.whole_symbols().saturating_sub(look_ahead(receiver));
    alignment.scored = alignment.scored.min(whole.saturating_sub(first + alignment.training));
    if alignment.scored < 2 * receiver.slots() {
        return Err(align::too_short(&job.waveform, reference.train));
    }
    skip_headers(job.design, &mut alignment, &sent);
    let training = &sent[alignment.capture_start - first..];
    receive(job, Stretch { alignment, clock: &clock, training }, Some(reference))
}

/// Trains the receiver, and runs it on the rest of the stretch. Without a reference it runs on the
/// whole capture, and each decision counts as right.
pub fn receive(job: &Job, stretch: Stretch, reference: Option<&Reference>) -> Result<Decoded> {
    let Stretch { mut alignment, clock, training } = stretch;
    let trained = alignment.capture_start + alignment.training;
    let first = reference.map_or(0, |_| alignment.capture_start);
    let symbols = first..reference.map_or(0, |_| trained) + alignment.scored;
    let (drifts, is_blind) =
        (clock.drifts(symbols.clone()), matches!(job.content, Content::Unknown));
    let drift = match job.design.receiver().tracking {
        Some(_) => Drift::Tracked,
        None if !drifts => Drift::Steady,
        None if job.open.timing || is_blind => Drift::Resampled,
        None => Drift::Ignored,
    };
    // What the resampler does not take out of the clock is left for the receiver to meet.
    let (waveform, left) = match drift {
        Drift::Resampled => (job.waveform.timed_by(clock), Clock::STEADY),
        _ if drifts => (job.waveform.timed_by(Clock::STEADY), clock),
        _ => (job.waveform, Clock::STEADY),
    };
    let job = &Job { waveform, ..*job };
    alignment.rewind = is_blind.then(|| trained as f64 + left.shift(trained as f64));
    let middle = left.shift(alignment.capture_start as f64);
    let (phase, placed) = placement::choose(job, &alignment, training, middle)?;

    let fitted = framing::fitted(&placed, &alignment)?;
    let feed = framing::feed(fitted.receiver(), job.waveform, &alignment, phase, training)?;
    let (tuned, passes) =
        steps::tune(&fitted, &feed, reference.and_then(|reference| reference.passes))?;

    let (mut score, mut next) = (Score::new(placed.receiver().frame.pam, job.record), 0);
    let payload = feed.known.as_ref().expect("training is known").end();
    let run = job.engine.run(&tuned, &feed, job.record, |symbol: Symbol| {
        let index = symbol.index.wrapping_sub(payload);
        if (next..alignment.scored).contains(&index) {
            score.lose(index - next);
            let place = alignment.pattern_start + training.len() + index;
            let sent = reference.map(|reference| reference.pattern.level(place));
            score.count(symbol, sent.unwrap_or(Pam::index_of(symbol.code)));
            next = index + 1;
        }
    })?;
    if next == 0 {
        let found = if is_blind { "an open eye" } else { "the reference pattern" };
        return Err(Error::check(
            format!(
                "{found} was found, but the equaliser did not converge on it, so the receiver \
                 delivered nothing"
            ),
            match drift {
                Drift::Ignored => "the capture's clock drifts: add --set timing=tracking",
                _ => "check --samples-per-symbol, or try more equalizer.taps or a longer --train",
            },
        ));
    }
    score.lose(alignment.scored - next);

    let keys = tuned.written().equalizer.clone();
    let design = placed.changed(|spec| spec.equalizer = keys)?.starting_from(&run.coefficients)?;
    let begins = alignment.capture_start as f64 + phase;
    let begins = begins + waveform.clock.map_or(0.0, |clock| clock.shift(begins));
    let training = Training {
        symbols: training.len(),
        reference_index: alignment.pattern_start,
        capture_sample: begins * waveform.samples_per_symbol,
        passes,
    };
    Ok(Decoded {
        score,
        inverted: alignment.inverted,
        drift,
        clock_offset_ppm: run.clock_offset_ppm.or(Some(clock.offset_ppm(symbols))),
        design,
        training: reference.map(|_| training),
        signals: run.signals,
    })
}

/// Where the training lies, if this receiver can use it.
pub fn find_start(job: &Job, reference: &Reference) -> Result<Start> {
    let (Reference { pattern, train, .. }, receiver) = (*reference, job.design.receiver());
    let (found, expected) = (pattern.pam.levels, receiver.frame.pam.levels);
    if found != expected {
        let cause = format!("the reference has {found} levels, and the design has {expected}");
        return Err(Error::input(cause, format!("add --set levels={found}")));
    }
    let (_, least) = framing::training_window(job.design);
    if !(least..=MOST_TRAINING).contains(&train) {
        let cause = format!("this receiver cannot train on {train} symbols");
        return Err(Error::input(cause, format!("use a --train from {least} to {MOST_TRAINING}")));
    }
    Start::find(job.waveform, pattern, train)
}

/// The last symbols of a capture, which lack the samples that the taps look ahead to.
pub fn look_ahead(receiver: &Receiver) -> usize {
    receiver.equalizer.memory() + framing::front_delay(receiver) + 1
}

/// Until it has locked, the receiver would take a header in the `training` for a new frame.
pub fn skip_headers(design: &PamDesign, alignment: &mut Alignment, training: &[u8]) {
    let ((start, least), look_ahead) =
        (framing::training_window(design), look_ahead(design.receiver()));
    let top = (design.receiver().frame.pam.levels - 1) as u8;
    let header =
        |high| (0..HEADER.length).map(move |at| top * u8::from(HEADER.is_high(at) == high));
    let is_header = |run: &[u8]| [true, false].iter().any(|&high| header(high).eq(run.to_vec()));
    let early = &training[..alignment.training.min(1024 + least)];
    if let Some(last) = early.windows(HEADER.length).rposition(is_header) {
        alignment.skip((last + start + look_ahead).min(alignment.training.saturating_sub(least)));
    }
}

fn levels(pattern: &Pattern, alignment: &Alignment) -> Vec<u8> {
    (alignment.pattern_start..).take(alignment.training).map(|at| pattern.level(at)).collect()
}
