//! Frame control: follows the position in the frame, and decides on lock.

pub mod model;
#[cfg(test)]
mod proof;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::Format;

/// Turns header verdicts into the equaliser's schedule and the payload's marks.
///
/// It works `lead` words ahead of the data, so the data never waits for it. A *position* is the
/// index within the frame of the symbol in lane 0 of the word that is being scheduled.
#[derive(Clone, Copy, Debug)]
pub struct Framer {
    pub lanes: usize,
    /// The lanes at which a header can end.
    pub end_lane: Format,
    /// The position at the verdict on a header that ended in lane 0.
    pub verdict_position: i64,
    /// The first position at which the equaliser may train.
    pub training_start: i64,
    /// The first position at which the equaliser's status speaks of this frame.
    pub judging_start: i64,
    pub payload_start: i64,
    pub length: i64,
}

impl Framer {
    /// The age of `accept`, and of the equaliser's status.
    pub const ACCEPT_AGE: u32 = 1;
    /// The age of `locked`.
    pub const LOCK_AGE: u32 = 2;
    /// The age of the schedule.
    pub const LATENCY: u32 = 3;

    /// The position by which the next header is overdue. The count stops there.
    pub fn overdue(&self) -> i64 {
        const SLACK: i64 = 64;
        self.length + self.verdict_position + 2 * self.lanes as i64 + SLACK
    }

    /// The words for which the level must stay under a quarter of the header's, for the signal
    /// to count as lost. A shorter lull can be a run of equal symbols.
    pub fn silence_words(&self) -> usize {
        1024usize.div_ceil(self.lanes)
    }
}
