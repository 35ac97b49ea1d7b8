//! The pattern checker: a copy of a PRBS that synchronises itself to the received symbols.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::Pam;
use super::pattern::Recurrence;
use crate::hdl::tree_stages;
use crate::numeric::Format;

/// Seeds a generator from the data, verifies it, and then lets it run free. A checker that kept
/// shifting the data in would count each error again at every tap.
///
/// It takes the pattern with any of a symbol's bits flipped, which covers an inverted signal and a
/// generator that sends the complement. It never synchronises to a constant.
#[derive(Clone, Copy, Debug)]
pub struct Checker {
    pub lanes: usize,
    pub pam: Pam,
    pub recurrence: Recurrence,
}

impl Checker {
    /// The bits that must be predicted without an error. Other data passes once in 2^64 tries.
    const VERIFIED_BITS: usize = 64;
    /// A cumulative sum of the wrong bits, less a quarter of all bits. After a slip half are wrong,
    /// so it fills within some 256 bits, and that ends the synchronisation.
    pub const EXCESS: Format = Format::unsigned(8, 2);

    pub fn word_bits(&self) -> usize {
        self.lanes * self.pam.bits() as usize
    }

    /// The bits that seed the generator: its state, and a symbol more to tell the polarity.
    pub fn seed_bits(&self) -> u32 {
        self.recurrence.order() + self.pam.bits()
    }

    /// How many lanes, from lane 0, verify a seed. A wrong seed shows within its own length, and
    /// on a poor link a whole wide word would hardly ever be free of errors.
    pub fn verified_lanes(&self) -> usize {
        self.lanes.min(self.seed_bits().div_ceil(self.pam.bits()) as usize)
    }

    /// The words that verify a seed. By then every load that was requested has taken place.
    pub fn verified_words(&self) -> usize {
        let bits = self.verified_lanes() * self.pam.bits() as usize;
        Self::VERIFIED_BITS.div_ceil(bits).max(self.lag() as usize)
    }

    /// Word `n` acts on the verdict from word `n - lag`.
    pub fn lag(&self) -> u32 {
        tree_stages(self.lanes) + 1
    }
}
