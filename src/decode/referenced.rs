//! A capture of any pattern, with the symbols that were sent beside it.
//!
//! Every choice is made on the training symbols. The scored ones never reach the receiver.

use serde::Serialize;

use super::align::{self, Alignment};
use super::engine::Symbol;
use super::framing::{self, HEADER};
use super::{Decoded, Job, Pattern, Score, placement, steps};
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
    /// Half-symbol taps may take the place of the design's, if they equalise better.
    pub may_halve_spacing: bool,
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

pub fn decode(job: &Job, reference: &Reference) -> Result<Decoded> {
    let pattern = reference.pattern;
    let alignment = locate(job, reference)?;
    let training = levels(pattern, &alignment);
    let (phase, placed) = placement::choose(job, reference, &alignment, &training)?;

    let fitted = framing::fitted(&placed, &alignment)?;
    let feed = framing::feed(fitted.receiver(), job.waveform, &alignment, phase, &training)?;
    let (tuned, passes) = steps::tune(&fitted, &feed, reference.passes)?;

    let (mut score, mut next) = (Score::new(pattern.pam, job.record), 0);
    let payload_time = framing::payload_time(tuned.receiver());
    let run = job.engine.run(&tuned, &feed, job.record, |symbol: Symbol| {
        let index = (symbol.time as usize).wrapping_sub(payload_time);
        if (next..alignment.scored).contains(&index) {
            score.lose(index - next);
            score.count(symbol, pattern.level(alignment.pattern_start + training.len() + index));
            next = index + 1;
        }
    })?;
    if next == 0 {
        return Err(Error::check(
            "the reference pattern was found, but the equaliser did not converge on it, so the \
             receiver delivered nothing",
            "check that --samples-per-symbol is exact, or try more equalizer.taps or a longer --train",
        ));
    }
    score.lose(alignment.scored - next);

    let keys = tuned.written().equalizer.clone();
    let design = placed.changed(|spec| spec.equalizer = keys)?.starting_from(&run.coefficients)?;
    let training = Training {
        symbols: training.len(),
        reference_index: alignment.pattern_start,
        capture_sample: (alignment.capture_start as f64 + phase) * job.waveform.samples_per_symbol,
        passes,
    };
    let (inverted, signals) = (alignment.inverted, run.signals);
    Ok(Decoded { score, inverted, design, training: Some(training), signals })
}

/// The stretch to decode, without what this receiver cannot use at either end.
pub fn locate(job: &Job, reference: &Reference) -> Result<Alignment> {
    let (Reference { pattern, train, .. }, receiver) = (*reference, job.design.receiver());
    let (found, expected) = (pattern.pam.levels, receiver.frame.pam.levels);
    if found != expected {
        let cause = format!("the reference has {found} levels, and the design has {expected}");
        return Err(Error::input(cause, format!("add --set levels={found}")));
    }
    let (start, least) = framing::training_window(job.design);
    if !(least..=MOST_TRAINING).contains(&train) {
        let cause = format!("this receiver cannot train on {train} symbols");
        return Err(Error::input(cause, format!("use a --train from {least} to {MOST_TRAINING}")));
    }
    let mut alignment = Alignment::find(job.waveform, pattern, train)?;

    // The last symbols of a capture lack the samples that the taps look ahead to.
    let look_ahead = receiver.equalizer.memory() + framing::front_delay(receiver) + 1;
    let whole = job.waveform.whole_symbols().saturating_sub(look_ahead);
    let room = whole.saturating_sub(alignment.capture_start + alignment.training);
    alignment.scored = alignment.scored.min(room);
    if alignment.scored < 2 * receiver.lanes() {
        return Err(align::too_short(&job.waveform, train));
    }

    // Until it has locked, the receiver would take a header in the pattern for a new frame.
    let top = (pattern.pam.levels - 1) as u8;
    let header =
        |high| (0..HEADER.length).map(move |at| top * u8::from(HEADER.is_high(at) == high));
    let is_header = |run: &[u8]| [true, false].iter().any(|&high| header(high).eq(run.to_vec()));
    let early = &levels(pattern, &alignment)[..alignment.training.min(1024 + least)];
    if let Some(last) = early.windows(HEADER.length).rposition(is_header) {
        alignment.skip((last + start + look_ahead).min(alignment.training.saturating_sub(least)));
    }
    Ok(alignment)
}

fn levels(pattern: &Pattern, alignment: &Alignment) -> Vec<u8> {
    (alignment.pattern_start..).take(alignment.training).map(|at| pattern.level(at)).collect()
}
