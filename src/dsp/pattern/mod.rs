//! The standard test patterns that generators and optical modules send.

mod lfsr;
pub mod rtl;
mod ssprq;
#[cfg(test)]
mod tests;

pub use lfsr::{Lfsr, Recurrence};

use std::fmt;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Pam;

/// A test pattern. With four levels, each pair of its bits is a Gray code, the first bit highest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Pattern {
    /// x^7 + x^6 + 1.
    Prbs7,
    /// x^9 + x^5 + 1.
    Prbs9,
    /// x^11 + x^9 + 1.
    Prbs11,
    /// x^13 + x^12 + x^2 + x + 1.
    Prbs13,
    /// x^15 + x^14 + 1.
    Prbs15,
    /// x^23 + x^18 + 1.
    Prbs23,
    /// x^31 + x^28 + 1.
    Prbs31,
    /// PRBS13 on four levels, from the seed of IEEE 802.3, 120.5.11.2.1.
    Prbs13q,
    /// The inverse of PRBS31 on four levels, as in IEEE 802.3, 120.5.11.2.2.
    Prbs31q,
    /// The short stress pattern random, quaternary. No hardware generates or checks it.
    Ssprq,
    /// Live traffic, which is not checked. A transmitter without data sends PRBS31.
    None,
}

impl Pattern {
    /// Every pattern but [`Self::None`].
    pub const ALL: [Self; 10] = [
        Self::Prbs7,
        Self::Prbs9,
        Self::Prbs11,
        Self::Prbs13,
        Self::Prbs15,
        Self::Prbs23,
        Self::Prbs31,
        Self::Prbs13q,
        Self::Prbs31q,
        Self::Ssprq,
    ];

    /// The pattern of this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|pattern| pattern.to_string().eq_ignore_ascii_case(name))
    }

    /// Whether it is defined for four levels alone.
    pub fn is_quaternary(self) -> bool {
        matches!(self, Self::Prbs13q | Self::Prbs31q | Self::Ssprq)
    }

    /// The shift register that generates it, at its start; `None` for SSPRQ.
    pub fn generator(self) -> Option<Lfsr> {
        let from_ones = |delays: &[u32]| Lfsr::new(Recurrence::of(delays), u64::MAX);
        Some(match self {
            Self::Prbs7 => from_ones(&[6, 7]),
            Self::Prbs9 => from_ones(&[5, 9]),
            Self::Prbs11 => from_ones(&[9, 11]),
            Self::Prbs13 => from_ones(&[1, 2, 12, 13]),
            Self::Prbs15 => from_ones(&[14, 15]),
            Self::Prbs23 => from_ones(&[18, 23]),
            Self::Prbs31 | Self::None => from_ones(&[28, 31]),
            Self::Prbs13q => Lfsr::new(Recurrence::of(&[1, 2, 12, 13]), 0b1_1010_1010_0000),
            Self::Prbs31q => from_ones(&[28, 31]).flipping(0b11),
            Self::Ssprq => return None,
        })
    }

    /// The recurrence that a checker can hold it to, if there is one.
    pub fn checked(self) -> Option<Recurrence> {
        self.generator().filter(|_| self != Self::None).map(|generator| generator.recurrence)
    }

    /// The symbols after which it repeats. That is odd, so it is the same for two levels and four.
    pub fn period(self) -> usize {
        self.generator().map_or(ssprq::LENGTH, |it| (1 << it.recurrence.order()) - 1)
    }

    /// Its Gray codes from the start.
    pub fn codes(self, pam: Pam) -> Codes {
        match self.generator() {
            Some(generator) => Codes::Generated(generator, pam),
            None => Codes::listed(Arc::new(ssprq::codes())),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// A place in a repeating sequence of Gray codes. As an iterator it never ends.
#[derive(Clone, Debug)]
pub enum Codes {
    Generated(Lfsr, Pam),
    /// One period, the index of the next code, and the bits that are flipped in each.
    Listed {
        period: Arc<Vec<u8>>,
        next: usize,
        flipped: u8,
    },
}

impl Codes {
    pub fn listed(period: Arc<Vec<u8>>) -> Self {
        Self::Listed { period, next: 0, flipped: 0 }
    }

    /// Moves on by `symbols`, or back if that is negative.
    pub fn jump(&mut self, symbols: i64) {
        match self {
            Self::Generated(generator, pam) => generator.jump(symbols * i64::from(pam.bits())),
            Self::Listed { period, next, .. } => {
                *next = (*next as i64 + symbols).rem_euclid(period.len() as i64) as usize;
            }
        }
    }
}

impl Iterator for Codes {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        Some(match self {
            Self::Generated(generator, pam) => generator.next_code(pam.bits()),
            Self::Listed { period, next, flipped } => {
                let code = period[*next] ^ *flipped;
                *next = (*next + 1) % period.len();
                code
            }
        })
    }
}
