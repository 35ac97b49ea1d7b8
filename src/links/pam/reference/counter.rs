//! The error counter.

use crate::dsp::Pam;

/// Bits compared, and those that were wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counter {
    pub bits: u64,
    pub errors: u64,
}

impl Counter {
    /// Compares the Gray codes of one symbol.
    pub fn count(&mut self, pam: Pam, received: u8, sent: u8) {
        self.bits += u64::from(pam.bits());
        self.errors += u64::from((received ^ sent).count_ones());
    }

    /// The bit error ratio; not a number before the first bit.
    #[cfg(test)]
    pub fn ber(self) -> f64 {
        self.errors as f64 / self.bits as f64
    }
}
