//! The equaliser's arithmetic on vectors of 32-bit integers.

use crate::links::pam::detector::slicer::raw_thresholds;
use crate::links::pam::equalizer::{Equalizer, Update};
use crate::numeric::Format;
use crate::simd::{Elements, Vectors, WIDTH};

/// The vector that starts `at` an element of `values`.
#[inline(always)]
pub fn load<S: Vectors>(s: S, values: &[i32], at: usize) -> S::Vector {
    s.load(values[at..at + WIDTH].try_into().expect("the range is one vector long"))
}

/// In one's complement.
#[inline(always)]
pub fn magnitudes<S: Elements>(s: S, values: S::Vector) -> S::Vector {
    s.xor(values, s.shift_right(values, s.splat(31)))
}

/// An error or a sample as a factor of the update: `(2 * value >> shift) | odd`.
#[derive(Clone, Copy, Debug)]
pub struct Factor {
    shift: i32,
    odd: i32,
}

impl Factor {
    const WHOLE: Self = Self { shift: 1, odd: 0 };
    const SIGN: Self = Self { shift: 31, odd: 1 };

    #[inline(always)]
    pub fn of(self, value: i32) -> i32 {
        ((2 * value) >> self.shift) | self.odd
    }

    #[inline(always)]
    pub fn of_each<S: Vectors>(self, s: S, values: S::Vector) -> S::Vector {
        s.or(s.shift_right(s.add(values, values), s.splat(self.shift)), s.splat(self.odd))
    }
}

/// A format's minimum and maximum.
#[derive(Clone, Copy, Debug)]
pub struct Rails(pub i32, pub i32);

impl Rails {
    pub fn of(format: Format) -> Self {
        Self(format.min() as i32, format.max() as i32)
    }

    #[inline(always)]
    pub fn saturate<S: Elements>(self, s: S, values: S::Vector) -> S::Vector {
        s.min(s.max(values, s.splat(self.0)), s.splat(self.1))
    }

    /// Adds each change, unless the sum would leave the range.
    #[inline(always)]
    pub fn add_within<S: Elements>(self, s: S, values: S::Vector, changes: S::Vector) -> S::Vector {
        let moved = s.add(values, changes);
        let is_out = s.or(s.greater(moved, s.splat(self.1)), s.greater(s.splat(self.0), moved));
        s.sub(moved, s.and(changes, is_out))
    }
}

/// The slicer's thresholds, laid out for vectors.
#[derive(Clone, Copy, Debug)]
pub struct Slicer {
    /// The highest estimate under each threshold.
    under: [i32; WIDTH],
    has_eight: bool,
}

impl Slicer {
    pub fn new(block: &Equalizer) -> Self {
        let mut under = [i32::MAX; WIDTH];
        for (under, threshold) in under.iter_mut().zip(raw_thresholds(block.pam, block.soft())) {
            *under = threshold as i32 - 1;
        }
        Self { under, has_eight: block.pam.levels > 4 }
    }

    /// Itself, for at most four levels, so that the other thresholds compile away.
    #[inline(always)]
    pub fn of_four(self) -> Self {
        Self { has_eight: false, ..self }
    }

    #[inline(always)]
    pub fn decide<S: Elements>(&self, s: S, estimates: S::Vector) -> S::Vector {
        let mut level = s.splat(0);
        for &under in &self.under[..3] {
            level = s.sub(level, s.greater(estimates, s.splat(under)));
        }
        if self.has_eight {
            for &under in &self.under[3..7] {
                level = s.sub(level, s.greater(estimates, s.splat(under)));
            }
        }
        level
    }
}

/// How errors and samples become a gradient. Full products would overflow their sum, so an error is
/// split into its low `split` bits and the rest, and each part is summed separately.
#[derive(Clone, Copy, Debug)]
pub struct Gradient {
    error: Factor,
    pub sample: Factor,
    /// For sign-data LMS, in place of both: the bits that twice an error loses, and its range then.
    coarse: Option<(i32, Rails)>,
    /// The left shift that makes half the sum of the bias's factors a gradient.
    pub bias_appended: i32,
    pub is_split: bool,
    split: i32,
    /// The bits that rounding drops, and the zeros that are appended if it drops none.
    dropped: i32,
    pub appended: i32,
}

impl Gradient {
    pub fn new(block: &Equalizer) -> Self {
        let (frac, coarse_frac) = (block.error().frac(), block.coarse_frac());
        let truncated = Factor { shift: frac - coarse_frac, odd: 1 };
        let (error, sample, sum_frac) = match block.update {
            Update::Full => (Factor::WHOLE, Factor::WHOLE, 2 * frac),
            Update::SignError => {
                (Factor::SIGN, truncated, coarse_frac + 1 + block.sign_error_shift())
            }
            Update::SignData => (truncated, Factor::SIGN, coarse_frac + 1),
        };
        let excess = sum_frac - block.gradient_frac();
        let (dropped, appended) = (excess.max(0), (-excess).max(0));
        let is_coarse = block.update == Update::SignData;
        Self {
            error,
            sample,
            coarse: is_coarse.then(|| (frac - coarse_frac, Rails::of(block.coarse_error()))),
            bias_appended: if is_coarse { appended - 1 } else { block.gradient_frac() - frac - 1 },
            is_split: block.update == Update::Full,
            split: dropped.min(8),
            dropped,
            appended,
        }
    }

    /// Itself, with what holds for any sign-data LMS as constants, so that the rest compiles away.
    #[inline(always)]
    pub fn as_sign_data(self) -> Self {
        let coarse = Some(self.coarse.expect("the update is sign-data LMS"));
        Self { coarse, is_split: false, dropped: 0, ..self }
    }

    /// The `errors`' factors in sign-data LMS. Those with a 1 in `firsts` are rounded to whole steps.
    #[inline(always)]
    pub fn coarse_factors<S: Elements>(
        &self,
        s: S,
        errors: S::Vector,
        firsts: S::Vector,
    ) -> S::Vector {
        let Some((dropped, rails)) = self.coarse else { return errors };
        let halves = rails.saturate(s, s.shift_right(s.add(errors, errors), s.splat(dropped & 31)));
        s.sub(s.or(s.add(halves, firsts), s.splat(1)), firsts)
    }

    /// The factors of the `errors` in the `mask`: for the taps in pairs, and for the bias.
    #[inline(always)]
    pub fn factors<S: Vectors>(
        &self,
        s: S,
        errors: S::Vector,
        mask: S::Vector,
        firsts: S::Vector,
    ) -> ([[i32; WIDTH / 2]; 2], S::Vector) {
        if self.coarse.is_some() {
            let factors = s.and(self.coarse_factors(s, errors, firsts), mask);
            return ([s.pairs(factors), Default::default()], factors);
        }
        let factors = s.and(self.error.of_each(s, errors), mask);
        let pairs = if self.is_split {
            let low = s.and(factors, s.splat((1 << self.split) - 1));
            [s.pairs(low), s.pairs(s.shift_right(factors, s.splat(self.split)))]
        } else {
            [s.pairs(factors), Default::default()]
        };
        (pairs, s.and(errors, mask))
    }

    /// Rounds `high * 2^split + low` to the nearest, and a tie to even.
    #[inline(always)]
    pub fn round<S: Vectors>(&self, s: S, high: S::Vector, low: S::Vector) -> S::Vector {
        if self.dropped == 0 {
            return low;
        }
        let (split, rest) = (s.splat(self.split), s.splat(self.dropped - self.split));
        let floor = s.shift_right(s.add(high, s.shift_right(low, split)), rest);
        let nudge = s.add(s.splat((1 << (self.dropped - 1)) - 1), s.and(floor, s.splat(1)));
        s.shift_right(s.add(high, s.shift_right(s.add(low, nudge), split)), rest)
    }
}
