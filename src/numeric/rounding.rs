/// How low bits are dropped when a number is narrowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// Toward minus infinity (truncation). It costs no logic, but has a bias of half an LSB, so it
    /// suits a value inside a loop that removes the bias.
    Floor,
    /// To the nearest value, and a tie to the even one (convergent rounding). It has no bias.
    NearestEven,
}

/// What happens to a number outside the range of the format that it is narrowed to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overflow {
    /// Clamp to the minimum or the maximum.
    Saturate,
    /// Keep as many low bits as the format is wide.
    Wrap,
}

impl Rounding {
    /// Divides `raw` by `2^bits` with this rounding; negative `bits` multiply, which is exact.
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
