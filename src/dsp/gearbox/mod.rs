//! The gearbox: packs a varying number of symbols a clock into full words.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::Format;

/// Takes the newest `count` of `slots` symbols, and gives a word whenever it has `slots`. A word is
/// one symbol wider than the lanes, so no clock offset can overflow it: it holds less than a word.
#[derive(Clone, Copy, Debug)]
pub struct Gearbox {
    pub slots: usize,
    /// Values in a symbol.
    pub group: usize,
    pub value: Format,
    /// None; one behind the word; or another within the rotation too.
    pub registers: u32,
}

impl Gearbox {
    /// The age at which the symbols come in. The count comes ahead of them, at age 0.
    pub const DATA_AGE: u32 = 2;
    /// The bits of a rotation that take two levels of LUTs.
    pub const QUICK_BITS: u32 = 4;

    /// Whether its rotation takes more than that.
    pub fn is_wide(&self) -> bool {
        self.slots > 1 << Self::QUICK_BITS
    }

    /// The symbols that a clock brings: the lanes, one fewer or one more.
    pub fn count(&self) -> Format {
        Format::range(self.slots as i128 - 2, self.slots as i128, 0)
    }
}
