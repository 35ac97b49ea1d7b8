//! The equaliser's arithmetic on vectors of 32-bit integers.

use crate::links::pam::equalizer::{Equalizer, Update};
use crate::numeric::Format;
use crate::simd::{Vectors, WIDTH};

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
    pub fn saturate<S: Vectors>(self, s: S, values: S::Vector) -> S::Vector {
        s.min(s.max(values, s.splat(self.0)), s.splat(self.1))
    }
}

/// The slicer's thresholds and levels, laid out for vectors.
#[derive(Clone, Copy, Debug)]
pub struct Slicer {
    /// The highest estimate under each threshold.
    under: [i32; WIDTH],
    has_eight: bool,
    /// Each level's value.
    pub levels: [i32; WIDTH],
}

impl Slicer {
    pub fn new(block: &Equalizer) -> Self {
        let (pam, word, estimate) = (block.pam, block.word(), block.pfir().output());
        let mut under = [i32::MAX; WIDTH];
        for (under, threshold) in under.iter_mut().zip(pam.thresholds()) {
            *under = estimate.quantize(threshold) as i32 - 1;
        }
        let levels = std::array::from_fn(|level| word.quantize(pam.amplitude(level as u8)) as i32);
        Self { under, has_eight: pam.levels > 4, levels }
    }

    #[inline(always)]
    pub fn decide<S: Vectors>(&self, s: S, estimates: S::Vector) -> S::Vector {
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
    pub error: Factor,
    pub sample: Factor,
    /// An error's factor for the bias, and the left shift that makes half their sum a gradient.
    pub bias: Factor,
    pub bias_appended: i32,
    pub is_split: bool,
    pub split: i32,
    /// The bits that rounding drops, and the zeros that are appended if it drops none.
    dropped: i32,
    pub appended: i32,
}

impl Gradient {
    pub fn new(block: &Equalizer) -> Self {
        let (frac, coarse_frac) = (block.word().frac(), block.coarse_frac());
        let coarse = Factor { shift: frac - coarse_frac, odd: 1 };
        let (error, sample, sum_frac) = match block.update {
            Update::Full => (Factor::WHOLE, Factor::WHOLE, 2 * frac),
            Update::SignError => (Factor::SIGN, coarse, coarse_frac + 1 + block.sign_error_shift()),
            Update::SignData => (coarse, Factor::SIGN, coarse_frac + 1),
        };
        let excess = sum_frac - block.gradient_frac();
        let (dropped, appended) = (excess.max(0), (-excess).max(0));
        let is_split = block.update == Update::Full;
        let (bias, bias_appended) = match block.update {
            Update::SignData => (coarse, appended - 1),
            _ => (Factor::WHOLE, block.gradient_frac() - frac - 1),
        };
        let split = dropped.min(8);
        Self { error, sample, bias, bias_appended, is_split, split, dropped, appended }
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
