//! Frame control: follows the position in the frame, and decides on lock.

pub mod model;
#[cfg(test)]
mod proof;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::Format;

/// Turns header detections into the equaliser's schedule and the payload's lane flags. It runs
/// ahead of the data, so the data never waits for it. A *position* is the index within the frame of
/// the symbol in lane 0 of the word being scheduled.
#[derive(Clone, Copy, Debug)]
pub struct FrameControl {
    pub lanes: usize,
    /// The lanes at which a header can end.
    pub end_lane: Format,
    /// The position on detecting a header that ended in lane 0.
    pub verdict_position: i64,
    /// The first position at which the equaliser may train.
    pub training_start: i64,
    /// The first position at which the equaliser's status refers to this frame.
    pub judging_start: i64,
    pub payload_start: i64,
    pub length: i64,
}

impl FrameControl {
    /// The age of `accept`, and of the equaliser's status.
    pub const ACCEPT_AGE: u32 = 1;
    /// The age of `locked`.
    pub const LOCK_AGE: u32 = 2;
    /// The age of the schedule.
    pub const LATENCY: u32 = 3;
    /// The equaliser's status flags that are inputs here, each with its meaning.
    pub const STATUS: [(&str, &str); 6] = [
        ("converged", "the signal is the training sequence"),
        ("clean", "the error is small enough to trust decisions"),
        ("diverged", "the error has run away"),
        ("readable", "few training symbols were wrong"),
        ("closed", "an eye that was open looks like noise"),
        ("constant", "the word repeats the level before it"),
    ];

    /// The position by which the next header is overdue. The count stops there.
    pub fn overdue(&self) -> i64 {
        const SLACK: i64 = 64;
        self.length + self.verdict_position + 2 * self.lanes as i64 + SLACK
    }

    /// The loss-of-signal timeout, in words; a shorter gap could be a run of equal symbols.
    /// Closed-eye words count twice: there the wait only lets the taps recover from a channel step
    /// or a noise burst.
    pub fn silence_words(&self) -> usize {
        1152usize.div_ceil(self.lanes)
    }
}
