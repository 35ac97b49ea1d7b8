//! The golden model of frame control.

use std::ops::Range;

use super::FrameControl;
use crate::links::pam::equalizer::Status;
use crate::links::pam::sync::model::Detection;

/// What to do with one word of the data path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    /// Reset the taps to their initial values.
    pub restart: bool,
    /// Update the taps.
    pub adapt: bool,
    /// The word holds training symbols.
    pub train: bool,
    /// Without training: the target is Sato's in place of the decision.
    pub blind: bool,
    /// Without training: the taps take the training step.
    pub acquiring: bool,
    /// The lanes that hold payload.
    pub payload: Range<usize>,
    /// One of them ends the frame.
    pub last: bool,
}

#[derive(Clone, Debug)]
pub struct Model {
    block: FrameControl,
    /// The frame position of lane 0 of the word last scheduled.
    pub position: i64,
    header_level: i64,
    silent_words: usize,
    /// The loss-of-signal timeout, in words.
    most_silent_words: usize,
    /// The level has fallen below a quarter of the header's.
    is_faint: bool,
    /// The taps have converged on this frame, and so are worth keeping even if it is not delivered.
    trained: bool,
    /// `trained` and `locked` one word earlier, which is what header acceptance sees.
    was_trained: bool,
    was_locked: bool,
    pub locked: bool,
    /// Whether the latest word started a frame.
    pub accepted: bool,
}

impl Model {
    pub fn new(block: &FrameControl) -> Self {
        Self {
            block: *block,
            position: block.overdue(),
            header_level: 0,
            silent_words: 0,
            most_silent_words: block.silence_words(),
            is_faint: false,
            trained: false,
            was_trained: false,
            was_locked: false,
            locked: false,
            accepted: false,
        }
    }

    /// Takes a word's header detection, level estimate and equaliser status.
    #[inline(always)]
    pub fn step(&mut self, verdict: Option<Detection>, level: i64, status: Status) -> Schedule {
        let restart = self.follow(verdict, level);
        let FrameControl { training_start, judging_start, payload_start, length, .. } = self.block;
        let lanes = self.block.lanes as i64;
        let (first, end) = (self.position, self.position + lanes);
        let train = end <= payload_start;

        (self.was_trained, self.was_locked) = (self.trained, self.locked);
        let Status { error, eye } = status;
        let lost = !self.accepted && self.silent_words >= self.most_silent_words;
        if restart || lost || error.diverged || first >= self.block.overdue() {
            (self.trained, self.locked) = (false, false);
        } else if train && end + lanes > payload_start {
            (self.trained, self.locked) = (error.converged, error.converged && eye.readable);
        } else if train && first >= judging_start {
            self.trained |= error.converged;
            self.locked |= error.converged && eye.readable;
        }

        // A pattern of adjacent levels is faint too, but its decisions vary and its MSE is low.
        let silent = eye.closed || eye.constant || (self.is_faint && !error.clean);
        if self.accepted || !silent {
            self.silent_words = 0;
        } else if !lost {
            self.silent_words += 1 + usize::from(eye.closed);
        }

        let lane_of = |position: i64| (position - first).clamp(0, lanes) as usize;
        Schedule {
            restart,
            adapt: first >= training_start && end <= length && (train || self.locked),
            train,
            payload: if self.locked { lane_of(payload_start)..lane_of(length) } else { 0..0 },
            last: self.locked && first < length && length <= end,
            ..Schedule::default()
        }
    }

    /// Whether it can schedule more training without a new header.
    pub fn is_before_payload(&self) -> bool {
        self.position < self.block.payload_start
    }

    #[inline(always)]
    fn is_faint_at(&self, level: i64) -> bool {
        level < self.header_level / 4
    }

    /// Advances the position. Returns whether a frame starts without a good one just before it.
    #[inline(always)]
    fn follow(&mut self, verdict: Option<Detection>, level: i64) -> bool {
        let block = &self.block;
        let between_frames = self.position >= block.length;
        let busy = self.position < block.training_start || (self.was_locked && !between_frames);
        let header = verdict.filter(|verdict| verdict.certain || !busy);
        self.accepted = header.is_some();

        self.is_faint = self.is_faint_at(level);
        if let Some(header) = header {
            self.position = block.verdict_position - header.end_lane;
            self.header_level = level;
        } else if self.position < block.overdue() {
            self.position += block.lanes as i64;
        }
        self.accepted && !(self.was_trained && between_frames)
    }
}

/// A shortcut for the fast model. In the middle of a payload, a word of a healthy signal changes
/// nothing but the position.
impl Model {
    /// How many words it may [`skip`](Self::skip) from here, if all are healthy.
    pub fn steady_words(&self) -> usize {
        let FrameControl { payload_start, length, lanes, .. } = self.block;
        let is_settled = self.locked && self.was_locked && self.was_trained == self.trained;
        if !is_settled || self.accepted || self.silent_words > 0 || self.position < payload_start {
            return 0;
        }
        usize::try_from((length - 1 - self.position) / lanes as i64 - 1).unwrap_or(0)
    }

    #[inline(always)]
    pub fn is_healthy(&self, level: i64, Status { error, eye }: Status) -> bool {
        !(error.diverged || eye.closed || eye.constant || self.is_faint_at(level))
    }

    pub fn skip(&mut self, words: usize) {
        self.position += (words * self.block.lanes) as i64;
    }
}
