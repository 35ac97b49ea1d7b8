//! The eye and excitation monitors, on vectors.

use super::arithmetic::magnitudes;
use crate::links::pam::equalizer::{Equalizer, eye};
use crate::simd::{Doubles, Elements, Vectors, WIDTH};

/// Per word, [`take_signs`](Self::take_signs) for each vector of lanes, then [`judge`](Self::judge).
#[derive(Clone, Copy, Debug)]
pub struct Watch {
    pub eye: eye::model::Model,
    watched: usize,
    /// The thresholds for wrong and for far errors.
    thresholds: [i32; 2],
    top_level: i32,
    /// The target of the latest word's last lane.
    pub last_level: i32,
    /// The latest signs, the newest highest, and a mask of those that are compared.
    signs: u64,
    span: u64,
    most_changes: u32,
    longest_lag: u32,
    /// All the lags, if one vector can try them on 32 signs and two changes are allowed.
    lags: Option<[i32; WIDTH]>,
}

/// A word's counts of wrong and of far errors.
pub type Tally = [u32; 2];

impl Watch {
    pub fn new(block: &Equalizer) -> Self {
        let (eye, excitation) = (eye::model::Model::new(&block.eye()), block.excitation());
        let lags: Vec<i32> = excitation.lags().map(|lag| lag as i32).collect();
        let fits = lags.len() <= WIDTH
            && excitation.span() + excitation.longest_lag() <= 32
            && excitation.most_changes() == 2;
        Self {
            eye,
            watched: block.eye().watched(),
            thresholds: eye.thresholds().map(|least| least as i32),
            top_level: block.pam.levels as i32 - 1,
            last_level: 0,
            signs: 0,
            span: !(u64::MAX >> excitation.span()),
            most_changes: excitation.most_changes() as u32,
            longest_lag: excitation.longest_lag() as u32,
            lags: fits.then(|| std::array::from_fn(|at| lags[at % lags.len()])),
        }
    }

    /// Whether the eye monitor reads the vector that starts at this `lane`.
    #[inline(always)]
    pub fn counts_from(&self, lane: usize) -> bool {
        lane < self.watched
    }

    /// The tally of the first `count` of some `errors` from their `targets`.
    #[inline(always)]
    pub fn count<S: Vectors>(
        &self,
        s: S,
        (errors, targets): (S::Vector, S::Vector),
        count: usize,
        supervised: bool,
    ) -> Tally {
        let far = negatives(s, self.far(s, errors), count);
        [if supervised { negatives(s, self.wrong(s, errors, targets), count) } else { 0 }, far]
    }

    /// Negative where one of the `errors` is far.
    #[inline(always)]
    pub fn far<S: Elements>(&self, s: S, errors: S::Vector) -> S::Vector {
        s.sub(s.splat(self.thresholds[1] - 1), magnitudes(s, errors))
    }

    /// Negative where one of the `errors` has taken its output to another level than its target.
    #[inline(always)]
    pub fn wrong<S: Elements>(&self, s: S, errors: S::Vector, targets: S::Vector) -> S::Vector {
        let least = self.thresholds[0];
        let [under, over] = [s.sub(s.splat(least - 1), errors), s.add(errors, s.splat(least))];
        let has_lower = s.sub(s.splat(0), targets);
        let has_higher = s.sub(targets, s.splat(self.top_level));
        s.or(s.and(under, has_lower), s.and(over, has_higher))
    }

    /// Negative where one of the `targets` is positive.
    #[inline(always)]
    pub fn positive<S: Elements>(&self, s: S, targets: S::Vector) -> S::Vector {
        s.sub(s.splat(self.top_level / 2), targets)
    }

    /// Whether 32 signs reach far enough back for both of two words of eight.
    pub fn takes_pairs(&self) -> bool {
        self.lags.is_some() && self.span.count_ones() + self.longest_lag + WIDTH as u32 <= 32
    }

    /// Takes the `signs` of two such words, and says after each whether the signs repeat.
    #[inline(always)]
    pub fn take_pair<S: Doubles>(&mut self, s: S, signs: [u8; 2]) -> [bool; 2] {
        self.signs = (self.signs >> 16) | (u64::from(u16::from_le_bytes(signs)) << 48);
        let to_top = s.load(&[[WIDTH as i32; WIDTH], [0; WIDTH]]);
        let signs = s.shift_left(s.splat((self.signs >> 32) as i32), to_top);
        let lags = s.load(&[self.lags.unwrap_or_default(); 2]);
        let [first, second] = s.signs(self.repeating(s, signs, lags));
        [first != 0, second != 0]
    }

    /// Negative for each of the `lags` at which at most two of the `signs` change.
    #[inline(always)]
    fn repeating<S: Elements>(&self, s: S, signs: S::Vector, lags: S::Vector) -> S::Vector {
        let changes = s.xor(signs, s.shift_left(signs, lags));
        let changes = s.and(changes, s.splat((self.span >> 32) as i32));
        s.equal(without_lowest_bit(s, without_lowest_bit(s, changes)), s.splat(0))
    }

    #[inline(always)]
    pub fn take_signs(&mut self, signs: u8, count: usize) {
        self.signs = (self.signs >> count) | (u64::from(signs) << (64 - count));
    }

    /// The eye's status after a word with these `targets`.
    #[inline(always)]
    pub fn judge(
        &mut self,
        targets: &[i32],
        [wrong, far]: Tally,
        adapt: bool,
    ) -> eye::model::Status {
        let last = std::mem::replace(&mut self.last_level, targets[targets.len() - 1]);
        // Equal levels have equal signs, which spares nearly every word the comparison.
        let latest = self.signs as i64 >> (63 - targets.len().min(WIDTH));
        let constant =
            latest.wrapping_add(1) as u64 <= 1 && targets.iter().all(|&level| level == last);
        self.eye.judge(eye::model::Counts { wrong, far, constant }, adapt)
    }

    /// Whether the signs repeat.
    #[inline(always)]
    pub fn repeats<S: Vectors>(&self, s: S) -> bool {
        if let Some(lags) = &self.lags {
            let signs = s.splat((self.signs >> 32) as i32);
            return s.signs(self.repeating(s, signs, s.load(lags))) != 0;
        }
        let changes = |lag: u32| ((self.signs ^ (self.signs << lag)) & self.span).count_ones();
        let mut fewest = changes(1).min(changes(2));
        for lag in self.longest_lag / 2..self.longest_lag {
            fewest = fewest.min(changes(lag + 1));
        }
        fewest <= self.most_changes
    }
}

/// How many of the first `count` values are negative.
#[inline(always)]
fn negatives<S: Vectors>(s: S, values: S::Vector, count: usize) -> u32 {
    (s.signs(values) & (u8::MAX >> (WIDTH - count))).count_ones()
}

#[inline(always)]
fn without_lowest_bit<S: Elements>(s: S, bits: S::Vector) -> S::Vector {
    s.and(bits, s.sub(bits, s.splat(1)))
}
