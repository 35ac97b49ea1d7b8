//! The range and scale of a fixed-point number.

use std::fmt;

use super::{Overflow, Rounding};

/// A fixed-point format: the *raw* integers `min..=max`, each standing for `raw / 2^frac`.
///
/// Width and signedness follow from the range, so a sum of three bits takes two bits, not three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    min: i128,
    max: i128,
    frac: i32,
}

impl Format {
    /// A one-bit flag.
    pub const BIT: Self = Self::unsigned(1, 0);

    /// Two's complement of `width` bits, `frac` of them fractional: `signed(8, 7)` is Q1.7.
    pub const fn signed(width: u32, frac: i32) -> Self {
        Self::range(-(1 << (width - 1)), (1 << (width - 1)) - 1, frac)
    }

    /// Unsigned of `width` bits, `frac` of them fractional: `unsigned(8, 4)` is UQ4.4.
    pub const fn unsigned(width: u32, frac: i32) -> Self {
        Self::range(0, (1 << width) - 1, frac)
    }

    /// The raw integers `min..=max`, with `frac` fractional bits.
    pub const fn range(min: i128, max: i128, frac: i32) -> Self {
        Self { min, max, frac }
    }

    /// The whole numbers `0..count`.
    pub const fn index(count: usize) -> Self {
        Self::range(0, count as i128 - 1, 0)
    }

    /// The least raw integer.
    pub const fn min(self) -> i128 {
        self.min
    }

    /// The greatest raw integer.
    pub const fn max(self) -> i128 {
        self.max
    }

    /// The number of fractional bits; negative if the LSB is worth more than 1.
    pub const fn frac(self) -> i32 {
        self.frac
    }

    /// Whether it holds negative numbers, in two's complement.
    pub const fn is_signed(self) -> bool {
        self.min < 0
    }

    /// The fewest bits that hold the range.
    pub fn width(self) -> u32 {
        let bits = |magnitude: i128| i128::BITS - magnitude.max(0).leading_zeros();
        if self.is_signed() { bits(self.max.max(!self.min)) + 1 } else { bits(self.max).max(1) }
    }

    /// Whether it takes one unsigned bit.
    pub(crate) fn is_flag(self) -> bool {
        !self.is_signed() && self.width() == 1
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

    /// The same raw integers with the binary point moved.
    pub(crate) const fn with_frac(self, frac: i32) -> Self {
        Self { frac, ..self }
    }

    /// The smallest raw range that covers both, with the fractional bits of `self`.
    pub fn union(self, other: Self) -> Self {
        Self::range(self.min.min(other.min), self.max.max(other.max), self.frac)
    }

    /// Whether `other` has the same fractional bits, and a range within this one.
    pub fn holds(self, other: Self) -> bool {
        self.frac == other.frac && self.min <= other.min && other.max <= self.max
    }

    /// Clamps `raw` to the range.
    #[inline]
    pub fn saturate(self, raw: i64) -> i64 {
        raw.max(self.min as i64).min(self.max.min(i64::MAX.into()) as i64)
    }

    /// Converts `raw`, which has `frac` fractional bits, to a raw integer of this format.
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

/// `Qm.n` is signed and `UQm.n` unsigned; `m` counts the sign bit. Where the point lies outside
/// the bits, the scale is a factor: `UQ6.0*2^-8`.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.is_signed() { "Q" } else { "UQ" };
        let (width, frac) = (self.width() as i32, self.frac);
        match (0..=width).contains(&frac) {
            true => write!(f, "{kind}{}.{frac}", width - frac),
            false => write!(f, "{kind}{width}.0*2^{}", -frac),
        }
    }
}

#[cfg(test)]
mod tests {
    use fixed::traits::Fixed;
    use fixed::types::{I1F7, I3F13, I4F4, I6F26, I8F0, I64F64, U0F16, U4F4, U20F12};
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
        assert_eq!(Format::unsigned(6, 8).to_string(), "UQ6.0*2^-8");
        assert_eq!(Format::signed(4, -2).to_string(), "Q4.0*2^2");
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

    /// Narrows `raw`, with `frac` bits after its point, to the type `T` of the `fixed` crate.
    fn check_against<T: Fixed>(raw: i64, frac: i32) {
        let width = T::INT_NBITS + T::FRAC_NBITS;
        let format = if T::IS_SIGNED { Format::signed } else { Format::unsigned }(
            width,
            T::FRAC_NBITS as i32,
        );
        let exact = I64F64::from_num(raw) >> frac;
        let bits = |number: T| (number.to_num::<I64F64>() << T::FRAC_NBITS).to_num::<i64>();
        let floor = |overflow| format.narrow(raw, frac, Rounding::Floor, overflow);
        assert_eq!(floor(Overflow::Saturate), bits(T::saturating_from_num(exact)), "{format}");
        assert_eq!(floor(Overflow::Wrap), bits(T::wrapping_from_num(exact)), "{format}");
        // From a float, that crate rounds to the nearest even number.
        let nearest = bits(T::saturating_from_num(exact.to_num::<f64>()));
        assert_eq!(format.narrow(raw, frac, Rounding::NearestEven, Overflow::Saturate), nearest);
        assert_eq!(format.quantize(exact.to_num()), nearest, "{format}");
    }

    proptest! {
        #![proptest_config(seeded(4000))]

        #[test]
        fn narrowing_agrees_with_the_fixed_crate(bits: i64, width in 1..=40, zeros in 0..24, frac in 8..=40) {
            // Clearing the low bits makes exact ties common.
            let raw = bits >> (64 - width) >> zeros << zeros;
            let checks = [
                check_against::<I4F4>,
                check_against::<U4F4>,
                check_against::<I1F7>,
                check_against::<I8F0>,
                check_against::<I3F13>,
                check_against::<U0F16>,
                check_against::<I6F26>,
                check_against::<U20F12>,
            ];
            checks.iter().for_each(|check| check(raw, frac));
        }
    }
}
