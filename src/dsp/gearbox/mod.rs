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
}

impl Gearbox {
    /// The age of the symbols, in and out. The count comes ahead of them, at age 0.
    pub const DATA_AGE: u32 = 2;

    /// The symbols that a clock brings: the lanes, one fewer or one more.
    pub fn count(&self) -> Format {
        Format::range(self.slots as i128 - 2, self.slots as i128, 0)
    }
}
