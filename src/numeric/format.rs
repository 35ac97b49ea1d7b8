//! The range and scale of a fixed-point number.

use std::fmt;

use super::{Overflow, Rounding};

/// The raw integers `min..=max`, each standing for `raw / 2^frac`.
///
/// Width and signedness follow from the range, so a sum of three bits takes two bits, not three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    min: i128,
    max: i128,
    frac: i32,
}

impl Format {
    /// A flag.
    pub const BIT: Self = Self::unsigned(1, 0);

    /// Every two's complement number of `width` bits, `frac` of them after the point.
    pub const fn signed(width: u32, frac: i32) -> Self {
        Self::range(-(1 << (width - 1)), (1 << (width - 1)) - 1, frac)
    }

    /// Every unsigned number of `width` bits, `frac` of them after the point.
    pub const fn unsigned(width: u32, frac: i32) -> Self {
        Self::range(0, (1 << width) - 1, frac)
    }

    /// The raw integers `min..=max`.
    pub const fn range(min: i128, max: i128, frac: i32) -> Self {
        Self { min, max, frac }
    }

    /// The whole numbers `0..count`.
    pub const fn index(count: usize) -> Self {
        Self::range(0, count as i128 - 1, 0)
    }

    pub const fn min(self) -> i128 {
        self.min
    }

    pub const fn max(self) -> i128 {
        self.max
    }

    pub const fn frac(self) -> i32 {
        self.frac
    }

    pub const fn is_signed(self) -> bool {
        self.min < 0
    }

    /// The fewest bits that hold the range.
    pub fn width(self) -> u32 {
        let bits = |magnitude: i128| i128::BITS - magnitude.max(0).leading_zeros();
        if self.is_signed() { bits(self.max.max(!self.min)) + 1 } else { bits(self.max).max(1) }
    }

    /// Every number that the same bits can hold.
    pub(crate) fn full(self) -> Self {
        let with_width = if self.is_signed() { Self::signed } else { Self::unsigned };
        with_width(self.width(), self.frac)
    }

    /// The format of a sum of `count` such numbers.
    pub(crate) const fn sum_of(self, count: usize) -> Self {
        Self::range(self.min * count as i128, self.max * count as i128, self.frac)
    }

    /// The same integers with the point elsewhere.
    pub(crate) const fn with_frac(self, frac: i32) -> Self {
        Self { frac, ..self }
    }

    /// The smallest range that covers both; the scale is that of `self`.
    pub fn union(self, other: Self) -> Self {
        Self::range(self.min.min(other.min), self.max.max(other.max), self.frac)
    }

    /// Whether every number of `other` is one of these, at the same scale.
    pub fn holds(self, other: Self) -> bool {
        self.frac == other.frac && self.min <= other.min && other.max <= self.max
    }

    /// The nearest raw integer inside the range.
    #[inline]
    pub fn saturate(self, raw: i64) -> i64 {
        raw.max(self.min as i64).min(self.max.min(i64::MAX.into()) as i64)
    }

    /// Converts `raw`, which has `frac` bits after its point, to this format.
    #[inline]
    pub fn narrow(self, raw: i64, frac: i32, rounding: Rounding, overflow: Overflow) -> i64 {
        let scaled = rounding.shift(raw, frac - self.frac);
        match overflow {
            Overflow::Saturate => self.saturate(scaled),
            Overflow::Wrap => {
                let full = self.full();
                (((i128::from(scaled) - full.min) & (full.max - full.min)) + full.min) as i64
            }
        }
    }

    /// The raw integer nearest to `real`: ties go to even, and overflow saturates.
    #[inline]
    pub fn quantize(self, real: f64) -> i64 {
        self.saturate((real * f64::from(self.frac).exp2()).round_ties_even() as i64)
    }

    /// The number that `raw` stands for.
    #[inline]
    pub fn real(self, raw: i64) -> f64 {
        raw as f64 * f64::from(-self.frac).exp2()
    }
}

/// `Qm.n` is signed and `UQm.n` unsigned; `m` counts the sign bit.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.is_signed() { "Q" } else { "UQ" };
        write!(f, "{kind}{}.{}", self.width() as i32 - self.frac, self.frac)
    }
}

#[cfg(test)]
mod tests {
    use fixed::types::{I4F4, I16F16, U4F4};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn width_follows_the_range() {
        let width = |min, max| Format::range(min, max, 0).width();
        assert_eq!([width(0, 0), width(0, 3), width(0, 4)], [1, 2, 3]);
        assert_eq!([width(-1, 0), width(-128, 127), width(-128, 128), width(-9, -5)], [1, 8, 9, 5]);
        assert_eq!(Format::unsigned(64, 0).width(), 64);
        assert_eq!(Format::signed(16, 13).to_string(), "Q3.13");
    }

    #[test]
    fn one_saturates_in_q1_7() {
        assert_eq!(Format::signed(8, 7).quantize(1.0), 127);
        assert_eq!(Format::signed(8, 7).quantize(-1.0), -128);
    }

    #[test]
    fn ties_go_to_even_from_integers_and_from_reals() {
        let halves = [-5, -3, -1, 1, 3, 5];
        let even = [-2, -2, 0, 0, 2, 2];
        assert_eq!(halves.map(|half| Rounding::NearestEven.shift(half, 1)), even);
        assert_eq!(halves.map(|half| Format::signed(8, 0).quantize(half as f64 / 2.0)), even);
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn narrowing_agrees_with_the_fixed_crate(raw in -(1i32 << 21)..1 << 21, coarse: bool) {
            // Clearing the low bits makes exact ties common.
            let raw = if coarse { raw & !0x7ff } else { raw };
            let wide = I16F16::from_bits(raw);
            let (signed, unsigned) = (Format::signed(8, 4), Format::unsigned(8, 4));
            let floor = |to: Format, overflow| to.narrow(raw.into(), 16, Rounding::Floor, overflow);

            let bits = |number: I4F4| i64::from(number.to_bits());
            prop_assert_eq!(floor(signed, Overflow::Saturate), bits(wide.saturating_to_num()));
            prop_assert_eq!(floor(signed, Overflow::Wrap), bits(wide.wrapping_to_num()));
            prop_assert_eq!(
                floor(unsigned, Overflow::Wrap),
                i64::from(wide.wrapping_to_num::<U4F4>().to_bits())
            );

            let nearest = bits(I4F4::saturating_from_num(wide.to_num::<f64>()));
            let narrowed = signed.narrow(raw.into(), 16, Rounding::NearestEven, Overflow::Saturate);
            prop_assert_eq!(narrowed, nearest);
            prop_assert_eq!(signed.quantize(wide.to_num()), nearest);
        }
    }
}
