//! An error tester in software: finds what was sent in a run of decisions, and follows its jumps.
//!
//! It only reads the decisions, so nothing that it knows can reach the receiver.

use std::sync::Arc;

use crate::dsp::Pam;
use crate::dsp::pattern::{Codes, Lfsr, Pattern, Recurrence};
use crate::links::pam::precoding::Precoding;
use crate::stats::correlate;

/// The decisions that are judged together.
const BLOCK: usize = 512;
/// A block with more than this share of wrong bits does not follow the pattern.
const MOST_WRONG: f64 = 0.2;
/// The bits that a PRBS's seed must predict, and the symbols of those that a near seed may miss.
const VERIFIED_BITS: usize = 64;
const MOST_MISSES: usize = 4;
/// A search reads all of a listed pattern. While searches fail, the blocks between two grow to one
/// for so many of its symbols.
const SEARCHED_PER_BLOCK: usize = 1 << 14;
/// A jump by no more symbols than this is taken for a slip of the receiver's clock.
const LONGEST_SLIP: i64 = 4;

/// What was sent, from a point and in a polarity that are not known.
#[derive(Clone, Debug)]
pub enum Sent {
    Prbs(Recurrence),
    /// The Gray codes of one period.
    Listed(Arc<Vec<u8>>),
}

impl Sent {
    pub fn of(pattern: Pattern, pam: Pam) -> Self {
        match pattern.generator() {
            Some(generator) => Self::Prbs(generator.recurrence),
            None => Self::Listed(Arc::new(pattern.codes(pam).take(pattern.period()).collect())),
        }
    }

    /// What was sent from the first of `codes` on, if they follow it.
    pub fn locate(&self, pam: Pam, codes: &[u8]) -> Option<Codes> {
        let found = match self {
            Self::Prbs(recurrence) => seeded(*recurrence, pam, codes)?,
            Self::Listed(period) => correlated(period, pam, codes)?,
        };
        fits(pam, codes, found.clone()).then_some(found)
    }
}

/// The generator from the first run of `codes` that is free of errors. From a BER of about 0.02 on
/// there may be none; then it is the best of those whose seed nearly predicts what follows it.
fn seeded(recurrence: Recurrence, pam: Pam, codes: &[u8]) -> Option<Codes> {
    let bits = pam.bits();
    let (seed, verified) = (recurrence.order().div_ceil(bits) + 1, VERIFIED_BITS / bits as usize);
    let rewound = |(mut found, taken): (Codes, usize)| {
        found.jump(-(taken as i64));
        found
    };
    let (mut latest, mut near) = (0, Vec::new());
    for (&code, taken) in codes.iter().zip(1..=codes.len().saturating_sub(verified)) {
        latest = latest << bits | u64::from(code);
        let generator = Lfsr::seeded(recurrence, bits, latest);
        if taken < seed as usize || generator.is_stuck() {
            continue;
        }
        let found = Codes::Generated(generator, pam);
        let pairs = found.clone().zip(&codes[taken..][..verified]);
        match pairs.filter(|(sent, code)| sent != *code).take(MOST_MISSES + 1).count() {
            0 => return Some(rewound((found, taken))),
            1..=MOST_MISSES => near.push((found, taken)),
            _ => {}
        }
    }
    near.into_iter().map(rewound).min_by_key(|found| wrong_bits(codes, found.clone()))
}

fn correlated(period: &Arc<Vec<u8>>, pam: Pam, codes: &[u8]) -> Option<Codes> {
    let amplitude = |code: &u8| pam.amplitude(Pam::index_of(*code));
    let read = |first: i64, count: usize| {
        let first = first as usize;
        Ok((first..first + count).map(|at| amplitude(&period[at % period.len()])).collect())
    };
    let probe: Vec<f64> = codes.iter().map(amplitude).collect();
    let peak = correlate::find(&probe, 0..period.len() as i64, read).ok()??;
    let flipped = u8::from(peak.correlation < 0.0) << (pam.bits() - 1);
    Some(Codes::Listed { period: period.clone(), next: peak.lag as usize, flipped })
}

fn wrong_bits(codes: &[u8], sent: impl Iterator<Item = u8>) -> u32 {
    codes.iter().zip(sent).map(|(code, sent)| (code ^ sent).count_ones()).sum()
}

fn fits(pam: Pam, codes: &[u8], sent: impl Iterator<Item = u8>) -> bool {
    f64::from(wrong_bits(codes, sent)) <= MOST_WRONG * (codes.len() * pam.bits() as usize) as f64
}

/// Pairs each decision, and an item `T` that goes with it, with the Gray code that was sent.
#[derive(Clone, Debug)]
pub struct Follower<T> {
    sent: Sent,
    pam: Pam,
    precoding: Precoding,
    /// The pattern is in the mirror image of the decisions, which is then what waits.
    is_mirrored: bool,
    /// Up to two blocks wait, so that a jump can be placed to the symbol.
    codes: Vec<u8>,
    items: Vec<T>,
    /// What was sent, from the first of those on.
    place: Option<Codes>,
    /// A listed pattern has been seen to start again after its end.
    repeats: bool,
    /// The blocks until the next search, and four times those of the pause after that.
    pause: (usize, usize),
    /// How often the pattern jumped, and how many of those jumps were slips.
    pub jumps: usize,
    pub slips: usize,
    /// The signal was upside down where the pattern was last found.
    pub inverted: bool,
}

impl<T> Follower<T> {
    /// The most decisions that it has taken and not yet given.
    pub const MOST_WAITING: usize = 2 * BLOCK;

    /// For decisions from which this `precoding` has been undone.
    pub fn new(sent: Sent, pam: Pam, precoding: Precoding) -> Self {
        Self {
            sent,
            pam,
            precoding,
            is_mirrored: false,
            codes: Vec::new(),
            items: Vec::new(),
            place: None,
            repeats: false,
            pause: (0, 0),
            jumps: 0,
            slips: 0,
            inverted: false,
        }
    }

    /// Takes the next decision. `give` gets earlier ones, with what was sent if that was found.
    pub fn take(&mut self, code: u8, item: T, give: &mut impl FnMut(T, Option<u8>)) {
        self.codes.push(self.mirrored(code));
        self.items.push(item);
        if self.codes.len() == Self::MOST_WAITING {
            self.follow(give);
            self.release(self.codes.len().saturating_sub(BLOCK), give);
        }
    }

    /// Gives all that wait. The next decision need not follow the last.
    pub fn end_run(&mut self, give: &mut impl FnMut(T, Option<u8>)) {
        self.follow(give);
        self.release(self.codes.len(), give);
        (self.place, self.pause) = (None, (0, 0));
    }

    /// Searches for the pattern unless the latest block is where it should be.
    fn follow(&mut self, give: &mut impl FnMut(T, Option<u8>)) {
        let first = self.codes.len().saturating_sub(BLOCK);
        let latest = &self.codes[first..];
        if self.place.clone().is_some_and(|place| fits(self.pam, latest, place.skip(first))) {
            self.pause = (0, 0);
            return;
        }
        let (wait, pause) = self.pause;
        if wait > 0 || latest.is_empty() {
            self.pause.0 = wait.saturating_sub(1);
            return;
        }
        let Some(mut found) = self.sent.locate(self.pam, latest) else {
            if self.turns_over(give) {
                return self.follow(give);
            }
            if let Sent::Listed(period) = &self.sent {
                self.pause =
                    (pause / 4, (2 * pause + 1).min(4 * period.len() / SEARCHED_PER_BLOCK));
            }
            return;
        };
        found.jump(-(first as i64));
        if let Some(place) = self.place.clone() {
            let is_slip = |by: i64| {
                let mut moved = place.clone();
                moved.jump(by);
                moved.take(BLOCK).eq(found.clone().take(BLOCK))
            };
            let (is_slip, change) =
                ((-LONGEST_SLIP..=LONGEST_SLIP).any(is_slip), self.change(place, found.clone()));
            // A part may occur twice in a pattern, as in SSPRQ. Taking the wrong one is no jump.
            if change < BLOCK / 8 || !fits(self.pam, &self.codes[..change], found.clone()) {
                self.jumps += 1;
                self.slips += usize::from(is_slip);
            }
            self.release(change, give);
            found.jump(change as i64);
        }
        self.inverted = match &found {
            _ if self.precoding.is_on => self.is_mirrored,
            Codes::Generated(generator, _) => generator.is_inverted(),
            Codes::Listed { flipped, .. } => *flipped != 0,
        };
        self.place = Some(found);
    }

    /// `code` as it waits if it was decided, and as it would be decided if it waits.
    fn mirrored(&self, code: u8) -> u8 {
        if self.is_mirrored { self.precoding.mirrored(code) } else { code }
    }

    /// Takes the decisions in the other polarity from now on, if the latest block has the pattern so.
    fn turns_over(&mut self, give: &mut impl FnMut(T, Option<u8>)) -> bool {
        let (first, precoding) = (self.codes.len().saturating_sub(BLOCK), self.precoding);
        let other = || Vec::from_iter(self.codes[first..].iter().map(|&it| precoding.mirrored(it)));
        if !precoding.has_mirror_image() || self.sent.locate(self.pam, &other()).is_none() {
            return false;
        }
        if self.place.is_some() {
            self.release(first, give);
            (self.place, self.jumps) = (None, self.jumps + 1);
        }
        self.codes.iter_mut().for_each(|code| *code = precoding.mirrored(*code));
        self.is_mirrored = !self.is_mirrored;
        true
    }

    /// The waiting decision from which `after` replaces `before` with the fewest errors in all.
    fn change(&self, before: Codes, after: Codes) -> usize {
        let gains = self.codes.iter().zip(before.zip(after)).scan(0, |gain, (code, (old, new))| {
            *gain += (code ^ new).count_ones() as i32 - (code ^ old).count_ones() as i32;
            Some(*gain)
        });
        std::iter::once(0).chain(gains).enumerate().max_by_key(|it| it.1).map_or(0, |it| it.0)
    }

    fn release(&mut self, count: usize, give: &mut impl FnMut(T, Option<u8>)) {
        let mirror = self.is_mirrored.then_some(self.precoding);
        for (at, item) in self.items.drain(..count).enumerate() {
            let sent = self.place.as_mut().and_then(Iterator::next);
            give(item, sent.map(|code| mirror.map_or(code, |mirror| mirror.mirrored(code))));
            // What follows the end of a long list is scored only if it is the list again.
            if let Some(place @ Codes::Listed { next: 0, period, .. }) = &self.place
                && !self.repeats
                && period.len() > BLOCK
            {
                let rest = &self.codes[at + 1..];
                self.repeats = fits(self.pam, &rest[..rest.len().min(BLOCK)], place.clone());
                self.place = self.place.take().filter(|_| self.repeats);
            }
        }
        self.codes.drain(..count);
    }
}
