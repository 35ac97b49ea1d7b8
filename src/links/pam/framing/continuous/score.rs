//! Scores what a continuous receiver delivers against the pattern that was sent.

use super::Plan;
use super::follower::{Follower, Sent};
use crate::contract::receiver::Batch;
use crate::contract::soundness::{CLEAN, Failure};
use crate::dsp::Pam;
use crate::dsp::pattern::Pattern;
use crate::links::pam::line::{Line, TestSignal};
use crate::links::pam::soundness::Trial;
use crate::links::pam::{Receiver, engines, framing};
use crate::stats::Tally;

/// The attempts to lock that a trial waits for: one that fails, one that finds the signal, and the
/// one after that.
const ATTEMPTS: usize = 3;
/// A trial runs for this many symbols even if fewer are wanted, so that the pattern is found.
const LEAST_RUN: u64 = 2048;

/// Scores `wanted` symbols from the first lock on. Those that do not come then count as lost.
///
/// A trial counts as one frame, which is lost if any symbol is, or if the receiver's clock slips.
#[derive(Clone, Debug)]
pub struct Scorer {
    pam: Pam,
    wanted: u64,
    /// Each decision comes with itself, if it is one of those wanted.
    follower: Follower<Option<u8>>,
    /// The equaliser's index of the first symbol after lock, and of the next that is due.
    span: Option<(u64, u64)>,
    /// The time by which the last symbol must have come.
    deadline: u64,
    counts: Counts,
}

#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    symbols: u64,
    errors: u64,
}

impl Counts {
    fn add(&mut self, code: Option<u8>, sent: Option<u8>) {
        if let Some((code, sent)) = code.zip(sent) {
            self.symbols += 1;
            self.errors += u64::from((code ^ sent).count_ones());
        }
    }
}

impl Scorer {
    pub fn new(plan: &Plan, pattern: Pattern, wanted: u64, start: u64) -> Self {
        let pam = plan.detector.pam;
        let (follower, counts) =
            (Follower::new(Sent::of(pattern, pam), pam, plan.precoding), Counts::default());
        let deadline = start + (ATTEMPTS * plan.attempt_symbols()) as u64;
        Self { pam, wanted, follower, span: None, deadline, counts }
    }

    fn end_run(&mut self) {
        self.follower.end_run(&mut |code, sent| self.counts.add(code, sent));
    }
}

impl framing::Scorer for Scorer {
    fn take(&mut self, batch: &Batch) {
        if batch.codes.is_empty() {
            return;
        }
        let index = batch.index as u64;
        let (first, due) = self.span.unwrap_or_else(|| {
            // Room for a clock that is 1% off.
            self.deadline = batch.given_at[0] + self.wanted + self.wanted / 100 + 2 * LEAST_RUN;
            (index, index)
        });
        if index != due {
            self.end_run();
        }
        for (&code, index) in batch.codes.iter().zip(index..) {
            let scored = (index < first + self.wanted).then_some(code);
            self.follower.take(code, scored, &mut |code, sent| self.counts.add(code, sent));
        }
        self.span = Some((first, index + batch.codes.len() as u64));
    }

    fn delivered(&self) -> (u64, u64) {
        (self.counts.symbols * u64::from(self.pam.bits()), self.counts.errors)
    }

    fn cut_short(&mut self) {
        self.wanted = self.span.map_or(self.wanted, |(first, due)| self.wanted.min(due - first));
    }

    fn is_finished(&self, time: u64) -> bool {
        self.span.is_some_and(|(first, due)| due >= first + self.wanted.max(LEAST_RUN))
            || time > self.deadline
    }

    fn tally(&mut self) -> Tally {
        self.end_run();
        let ((delivered, errors), bits) =
            (self.delivered(), self.wanted * u64::from(self.pam.bits()));
        let is_lost = delivered < bits || self.follower.jumps > 0;
        Tally::of_trial(1, is_lost.into(), bits, bits - delivered, errors)
    }
}

/// How `receiver` fails behind a `line` without noise, if it does.
pub fn try_out(receiver: &Receiver, line: &Line, trial: Trial) -> Option<Failure> {
    // A channel that cannot be simulated is reported by the commands that use it.
    let mut signal = TestSignal::new(line, CLEAN, trial.index as u64).ok()?;
    let mut scorer = receiver.framing.scorer(receiver, trial.payload as u64, &line.channel);
    let mut model = engines::model(receiver, None);
    while !scorer.is_finished(signal.time) {
        model.push(signal.next_words(), &mut |batch| scorer.take(batch)).ok()?;
    }
    let tally = scorer.tally();
    match tally.frames_lost {
        0 => (tally.errors > 0).then(|| Failure::Errors(tally.ber())),
        _ => Some(Failure::LostLock),
    }
}
