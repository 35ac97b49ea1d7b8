//! What happens to the bits that a narrowing drops.

/// The rule for dropped low bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// Toward minus infinity. It costs no logic, and suits a value inside a loop that removes
    /// the bias of half a bit.
    Floor,
    /// To the nearest value, and a tie to the even one. It has no bias.
    NearestEven,
}

/// The rule for dropped high bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overflow {
    /// Stop at the ends of the range.
    Saturate,
    /// Keep the low bits.
    Wrap,
}

impl Rounding {
    /// Divides by `2^bits`; negative `bits` multiply, which is exact.
    #[inline]
    pub fn shift(self, raw: i64, bits: i32) -> i64 {
        if bits <= 0 {
            return raw << -bits;
        }
        let floor = raw >> bits;
        match self {
            Self::Floor => floor,
            Self::NearestEven => {
                let (rest, half) = (raw - (floor << bits), 1 << (bits - 1));
                floor + i64::from(rest > half || (rest == half && floor & 1 == 1))
            }
        }
    }
}
