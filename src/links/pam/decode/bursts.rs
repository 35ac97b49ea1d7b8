//! The parts of a capture that follow the reference.
//!
//! A *burst* is a run of symbols on one clock, which a receiver can take in one go. It has several
//! *pieces* if the pattern jumps, as it does where a generator loops or slips.

use super::align::Alignment;
use super::coverage::{Coverage, SignalPower};
use super::follower::{Follower, Place};
use super::pattern::Pattern;
use crate::capture::waveform::Waveform;
use crate::error::Result;

/// The uncertainty in where a piece ends, in symbols. Those symbols are not scored.
const EDGE: usize = 16;
/// A change of sampling phase, in symbols, from which the receiver is retrained.
const NEW_PHASE: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
struct Piece {
    /// Its first symbol, counted from the burst's, and that symbol's index in the pattern.
    offset: usize,
    index: usize,
    count: usize,
}

#[derive(Clone, Debug)]
pub struct Burst {
    /// When its first symbol begins, and when its last ends.
    pub start: f64,
    pub end: f64,
    pieces: Vec<Piece>,
}

impl Burst {
    pub fn symbols(&self) -> usize {
        self.last().offset + self.last().count
    }

    /// The index in the pattern of the burst's symbol `at`.
    pub fn index(&self, at: usize) -> usize {
        let piece = self.pieces[self.piece_of(at)];
        piece.index + at - piece.offset
    }

    /// Whether that index is certain: it is not within [`EDGE`] symbols of a jump.
    pub fn is_sure(&self, at: usize) -> bool {
        let number = self.piece_of(at);
        let Piece { offset, count, .. } = self.pieces[number];
        let (is_first, is_last) = (number == 0, number + 1 == self.pieces.len());
        (is_first || at >= offset + EDGE) && (is_last || at + EDGE < offset + count)
    }

    pub fn jumps(&self) -> usize {
        self.pieces.len() - 1
    }

    fn piece_of(&self, at: usize) -> usize {
        self.pieces.partition_point(|piece| piece.offset <= at) - 1
    }

    fn last(&self) -> Piece {
        self.pieces[self.pieces.len() - 1]
    }

    fn lengthen(&mut self, by: i64) {
        let piece = self.pieces.last_mut().expect("a burst has a piece");
        piece.count = piece.count.saturating_add_signed(by as isize);
        self.end += by as f64;
    }

    /// Moves its end to the reference's or the capture's if one is near, else [`EDGE`] earlier.
    fn trim(&mut self, period: usize, capture_end: f64) {
        let (past, rest) = ((self.index(self.symbols()) + EDGE) % period, capture_end - self.end);
        self.lengthen(if past <= 2 * EDGE && period > 8 * EDGE && rest > 2.0 {
            EDGE as i64 - past as i64
        } else if rest <= EDGE as f64 {
            rest.ceil() as i64 + 1
        } else {
            -(EDGE as i64)
        });
    }
}

/// The bursts of a capture, and what lies around them.
pub struct Trace {
    pub bursts: Vec<Burst>,
    /// The first burst does not begin where the training was found.
    pub is_moved: bool,
    pub coverage: Coverage,
}

/// Follows the pattern from the training of `alignment`, or from an earlier piece if there is one.
pub fn trace(waveform: Waveform, pattern: &Pattern, alignment: &Alignment) -> Result<Trace> {
    let (follower, mut seed, mut offset) = Follower::new(waveform, pattern, alignment)?;
    let (period, capture_end) = (pattern.period(), waveform.symbols());
    let signal_power = SignalPower::at(waveform, seed.time)?;
    let mut coverage = Coverage::of(&waveform);

    let (before, mut earliest) = follower.backward(seed, alignment.capture_start + offset)?;
    let mut is_moved = before + 2 * EDGE < offset;
    offset = if is_moved { before } else { offset };
    if signal_power.of(0.0..earliest.time)? > 2 * follower.block as u64
        && let Some(found) = follower.search(0.0, seed, seed.index)?
        && found.time + (follower.block as f64) < earliest.time
    {
        (seed, is_moved) = (found, true);
        (offset, earliest) = follower.backward(seed, seed.time as usize)?;
    }
    let (walked, first) = follower.backward(seed, offset)?;
    let first = follower.moved(first, walked as i64 - offset as i64);
    let (count, mut end) = follower.forward(seed)?;
    let piece = Piece { offset: 0, index: first.index, count: offset + count };
    let mut bursts = vec![Burst { start: first.time, end: end.time, pieces: vec![piece] }];
    coverage.left_out.unmatched = signal_power.of(0.0..earliest.time.min(first.time))?;
    coverage.left_out.lead_in = (first.time as u64).saturating_sub(coverage.left_out.unmatched);

    let (mut from, mut likely) = (end.time.max(seed.time), first.index);
    while let Some(found) = follower.search(from, end, likely)? {
        let (before, start) = follower.backward(found, (found.time - end.time) as usize)?;
        let (count, next_end) = follower.forward(found)?;
        let (gap, count) = (start.time - end.time, before + count);
        let burst = bursts.last_mut().expect("there is a first burst");
        let is_silent = gap > 4.0 * EDGE as f64 && signal_power.is_silent(end.time..start.time)?;
        if let Some(between) = in_step(end, start, period).filter(|_| !is_silent) {
            // The pattern kept its place, so the gap is a disturbance and its errors count.
            burst.lengthen(between + count as i64);
            coverage.strayed += between.max(0) as u64;
        } else if gap <= 4.0 * EDGE as f64 && (gap - gap.round()).abs() < NEW_PHASE {
            let offset = burst.symbols().saturating_add_signed(gap.round() as isize);
            let offset = offset.max(burst.last().offset + 1);
            burst.pieces.push(Piece { offset, index: start.index, count });
        } else {
            let piece = Piece { offset: 0, index: start.index, count };
            bursts.push(Burst { start: start.time, end: 0.0, pieces: vec![piece] });
        }
        bursts.last_mut().expect("there is a burst").end = next_end.time;
        (end, likely) = (next_end, start.index);
        from = end.time.max(from + follower.block as f64);
    }

    // A lone burst is scored to the end of the reference, however badly the signal matches.
    let training = alignment.training;
    if let [only] = &mut bursts[..]
        && only.jumps() == 0
        && only.symbols() + 2 * EDGE >= training
    {
        let stated = (first.index + training).next_multiple_of(period) - first.index;
        let rest = stated.saturating_sub(only.symbols()) as f64;
        let rest = signal_power.until_silence(only.end..capture_end.min(only.end + rest))?;
        if rest > 2 * EDGE {
            only.lengthen(rest as i64);
            coverage.strayed += rest as u64;
        }
    }

    bursts.iter_mut().for_each(|burst| burst.trim(period, capture_end));
    let starts = bursts.iter().skip(1).map(|burst| burst.start).chain([capture_end]);
    for (burst, next) in bursts.iter().zip(starts) {
        coverage.leave_out(&signal_power, burst.end..next)?;
    }
    coverage.bursts = bursts.len();
    coverage.jumps = bursts.iter().map(Burst::jumps).sum();
    Ok(Trace { bursts, is_moved, coverage })
}

/// The symbols from one place to a later one, if the pattern ran on between them.
fn in_step(from: Place, to: Place, period: usize) -> Option<i64> {
    let (time, index) = (to.time - from.time, to.index as f64 - from.index as f64);
    let symbols = index + ((time - index) / period as f64).round() * period as f64;
    let slack = 0.5 + super::rate::CLOCK_TOLERANCE * time;
    ((time - symbols).abs() < slack).then_some(symbols as i64)
}
