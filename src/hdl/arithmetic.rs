//! Operations built from the primitives: rounding, saturation, bit fields and constant multiplies.

use super::value::{Op, Value};
use crate::numeric::{Format, Overflow, Rounding};

impl Value {
    /// Rounds to `frac` fractional bits, or pads with zeros if it has fewer. It never overflows.
    pub fn round(&self, frac: i32, rounding: Rounding) -> Self {
        let Ok(dropped @ 1..) = u32::try_from(self.format().frac() - frac) else {
            return self.padded(frac);
        };
        match rounding {
            Rounding::Floor => {
                let (min, max) = self.bounds();
                let format = Format::range(min >> dropped, max >> dropped, frac);
                Self::new(Op::Field(self.clone(), dropped), format)
            }
            Rounding::NearestEven => {
                // Add half an LSB less one unit, plus the lowest bit kept: a tie then goes to even.
                let fine = self.format().frac();
                let nudge = Self::constant((1i128 << (dropped - 1)) - 1, fine)
                    .named_if_large(&format!("ROUND_OFF_{dropped}_BITS"), "just under half an LSB");
                (self + nudge + self.bit(dropped).scaled(-fine)).round(frac, Rounding::Floor)
            }
        }
    }

    /// Converts to `format`: `rounding` drops the low bits, and then `overflow` the high ones.
    pub fn narrow(&self, format: Format, rounding: Rounding, overflow: Overflow) -> Self {
        let rounded = self.round(format.frac(), rounding);
        if format.holds(rounded.format()) {
            return rounded;
        }
        match overflow {
            Overflow::Wrap => rounded.field(0, format.full()),
            Overflow::Saturate if format == format.full() && rounded.as_constant().is_none() => {
                Self::new(Op::Saturate(rounded), format)
            }
            Overflow::Saturate => {
                let [min, max] = [(format.min(), "LOWER_LIMIT"), (format.max(), "UPPER_LIMIT")]
                    .map(|(raw, name)| {
                        Self::constant(raw, format.frac())
                            .named_if_large(name, "where a value saturates")
                    });
                let below_max = rounded.more_than(&max).select(max, &rounded);
                rounded.less_than(&min).select(min, below_max).retype(format)
            }
        }
    }

    /// Truncates to `format`, and stops at its limits.
    pub(crate) fn saturated(&self, format: Format) -> Self {
        self.narrow(format, Rounding::Floor, Overflow::Saturate)
    }

    /// A flag: whether the bits above those of the signed `format` only repeat its sign.
    pub(crate) fn fits(&self, format: Format) -> Self {
        let whole = format.frac() - format.width() as i32 + 1;
        let top = self.round(whole, Rounding::Floor).scaled(whole);
        match top.format().width() {
            2 => top.bit(1).equals(top.bit(0)),
            _ => top.equals(0) | top.equals(-1),
        }
    }

    /// Keeps the bits that `format` has.
    pub(crate) fn wrapped(&self, format: Format) -> Self {
        self.narrow(format, Rounding::Floor, Overflow::Wrap)
    }

    /// A whole number modulo `count`, which is a power of two.
    pub(crate) fn wrapped_index(&self, count: usize) -> Self {
        if count == 1 { 0.into() } else { self.wrapped(Format::index(count)) }
    }

    /// Declares that the value lies in `format`, for a reason that ranges alone cannot see,
    /// such as a running sum that takes out what it put in. It costs no logic.
    pub(crate) fn known_within(&self, format: Format) -> Self {
        self.round(format.frac(), Rounding::Floor).retype(format)
    }

    /// As many bits as `format` has, from the bit `lowest` up.
    pub(crate) fn field(&self, lowest: u32, format: Format) -> Self {
        match self.as_constant() {
            Some(raw) => {
                let span = format.max() - format.min();
                let bits = (((raw >> lowest) - format.min()) & span) + format.min();
                Self::constant(bits, format.frac())
            }
            None => Self::new(Op::Field(self.clone(), lowest), format),
        }
    }

    /// One bit of the raw integer; bit 0 is the lowest.
    pub fn bit(&self, index: u32) -> Self {
        self.field(index, Format::BIT)
    }

    /// The sign bit.
    pub fn is_negative(&self) -> Self {
        if self.format().is_signed() { self.bit(self.format().width() - 1) } else { 0.into() }
    }

    /// Concatenates the bits of `parts` into an unsigned integer, the first part lowest.
    pub fn join(parts: &[Self]) -> Self {
        let width = parts.iter().map(|part| part.format().width()).sum();
        Self::new(Op::Join(parts.to_vec()), Format::unsigned(width, 0))
    }

    /// The absolute value.
    pub fn magnitude(&self) -> Self {
        let (min, max) = self.bounds();
        let format = Format::range(0, max.max(-min), self.format().frac());
        (self.rough_magnitude() + self.is_negative().scaled(-format.frac())).retype(format)
    }

    /// The one's complement absolute value: one LSB short for negative numbers, but with no adder.
    pub(crate) fn rough_magnitude(&self) -> Self {
        let ((min, max), frac) = (self.bounds(), self.format().frac());
        let format = Format::range(0, max.max(!min), frac);
        self.is_negative().select(self.inverted(), self).retype(format)
    }

    /// The one's complement: the negative, less one LSB.
    pub(crate) fn inverted(&self) -> Self {
        let (min, max) = self.bounds();
        Self::new(Op::Prefix("~", self.clone()), Format::range(!max, !min, self.format().frac()))
    }

    /// `self + other + carry`, where `other` comes from a little logic, such as a multiplexer, and
    /// the flag `carry` counts one LSB. `other` keeps its place as the second operand, whose logic
    /// synthesis takes into the adder's own LUTs. A plain sum may be turned round, at twice the LUTs.
    pub(crate) fn plus_logic(&self, other: &Self, carry: &Self) -> Self {
        let frac = self.format().frac().max(other.format().frac());
        let exact = (self + other + carry.scaled(-frac)).format();
        Self::new(Op::OrderedSum(self.padded(frac), other.padded(frac), carry.clone()), exact)
    }

    /// The product with itself, which is never negative.
    pub fn squared(&self) -> Self {
        let product = self * self;
        product.retype(Format::range(0, product.format().max(), product.format().frac()))
    }

    /// Multiplies by the constant `raw / 2^frac` with shifts and adds (canonical signed digits).
    pub fn times_constant(&self, raw: i64, frac: i32) -> Self {
        let exact = (self * Self::constant(raw, frac)).format();
        let (mut rest, mut weight, mut total) = (raw, -frac, Self::constant(0, exact.frac()));
        while rest != 0 {
            // A run of ones costs two terms: 0111 is 1000 - 1.
            let digit = if rest & 1 == 0 { 0 } else { 2 - (rest & 3) };
            total = match digit {
                1 => total + self.scaled(weight),
                -1 => total - self.scaled(weight),
                _ => total,
            };
            (rest, weight) = ((rest - digit) >> 1, weight + 1);
        }
        total.retype(exact)
    }

    /// Itself, or `default` where it is zero.
    pub(crate) fn or_if_zero(&self, default: impl Into<Self>) -> Self {
        self.equals(0).select(default, self)
    }

    /// A multiplexer: `options[self]`. This value must be a valid index.
    pub fn choose(&self, options: &[Self]) -> Self {
        match options {
            [] => 0.into(),
            [only] => only.clone(),
            _ => {
                let top = (options.len() - 1).ilog2();
                let (low, high) = options.split_at(1 << top);
                self.bit(top).select(self.choose(high), self.choose(low))
            }
        }
    }

    /// The sum of `terms`, as a combinational adder tree with no registers.
    pub fn total(terms: &[Self]) -> Self {
        match terms {
            [] => 0.into(),
            [only] => only.clone(),
            _ => {
                let (low, high) = terms.split_at(terms.len().div_ceil(2));
                Self::total(low) + Self::total(high)
            }
        }
    }

    /// Whether any of `flags` is set.
    pub fn any(flags: &[Self]) -> Self {
        if flags.len() > 3 && flags.iter().all(|flag| flag.format() == Format::BIT) {
            return Self::new(Op::Reduce("|", flags.to_vec()), Format::BIT);
        }
        flags.iter().fold(0.into(), |any, flag| any | flag)
    }

    /// The XOR of those bits that are set in `mask`.
    pub(crate) fn parity(&self, mask: &Self) -> Self {
        Self::new(Op::Reduce("^", vec![self & mask]), Format::BIT)
    }

    /// The Gray code of a whole number.
    pub(crate) fn gray(&self) -> Self {
        self ^ self.scaled(-1).round(0, Rounding::Floor)
    }
}
