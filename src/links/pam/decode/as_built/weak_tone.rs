//! A capture with too little clock tone for feed-forward timing.

use crate::error::{Error, ErrorKind, Result};
use crate::links::pam::decode::{Job, own_frames, rate, tone};
use crate::links::pam::framing::Choice;
use crate::links::pam::timing::feedforward::tone_watch::ToneWatch;

pub const CAUSE: &str = "much of the capture has too little clock tone for `timing: feedforward`";
pub const FIX: &str = "check the rate, and that it holds a signal; one with no power at half the \
    symbol rate needs `timing: tracking` with `tracking.detector: mueller_muller`, or a wider band";

/// Whether the design needs a tone that the capture lacks. Bursts have none in their gaps.
pub fn is_found(job: &Job) -> Result<bool> {
    let receiver = job.design.receiver();
    let is_unbroken = !matches!(receiver.framing, Choice::Bursts(_));
    let Some(mut watch) = ToneWatch::new(receiver).filter(|_| is_unbroken) else {
        return Ok(false);
    };
    let (feed, _) = own_frames::feed(job, 0.0);
    feed.play(receiver, feed.words, |codes| watch.push(codes))?;
    Ok(watch.lacks_tone())
}

/// The error for a `failure` to receive: the want of a tone, unless a clear one is at another rate.
pub fn explain(job: &Job, failure: Error) -> Result<Error> {
    let waveform = job.waveform;
    if failure.kind() != ErrorKind::Check
        || !is_found(job)?
        || rate::is_contradicted(&tone::find(waveform)?, waveform.samples_per_symbol)
    {
        return Ok(failure);
    }
    Ok(Error::check(format!("the receiver does not lock at {}: {CAUSE}", waveform.rate()), FIX))
}
