//! The PRBS generator: the receiver's own copy of the training and the test payload.

pub mod model;
pub mod rtl;
mod sequence;
#[cfg(test)]
mod tests;

pub use sequence::{Polynomial, Sequence};

use super::Pam;
use crate::numeric::Format;

/// Gives the Gray codes of `lanes` pattern symbols a word, from where a header says to start.
///
/// Starting the sequence at the right symbol spares rotating the data into frame order.
#[derive(Clone, Copy, Debug)]
pub struct Prbs {
    pub lanes: usize,
    pub pam: Pam,
    pub polynomial: Polynomial,
    /// The lanes at which a header can end.
    pub end_lane: Format,
    /// The pattern symbol in lane 0 of the first word, for a header that ends in lane 0. It is
    /// negative if that word comes before the pattern begins.
    pub start: i64,
}

impl Prbs {
    /// Clocks from a load to the codes.
    pub const LATENCY: u32 = 2;

    /// The sequence as it stands at the first word after a header that ended in `end_lane`.
    pub fn joined_at(&self, end_lane: i64) -> Sequence {
        let mut sequence = Sequence::new(self.polynomial);
        for _ in 0..self.start - end_lane {
            sequence.next_code(self.pam.bits());
        }
        (0..(end_lane - self.start) * i64::from(self.pam.bits())).for_each(|_| sequence.rewind());
        sequence
    }
}
