//! The precursor check: moves a decision-feedback receiver to the earlier of two equal paths.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::hdl::tree_stages;
use crate::numeric::Format;

/// Compares the cursor with the precursor once in each training, and may ask for a slip.
///
/// On a channel like 1 + D the header fits both paths, and the timing loop is stable on either.
/// From the later one the other path is a precursor, which feedback taps cannot cancel.
///
/// Where a known symbol and the next differ in sign, the value follows the cursor less the
/// precursor. Its floor costs an eighth on average, so a precursor that is nearly as large slips too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Precursor {
    pub lanes: usize,
    /// A normalised value.
    pub sample: Format,
    /// The symbols by which the known symbols trail the values.
    pub lead: usize,
    /// The words of training in which the timing loop settles, before any is measured.
    pub settling_words: usize,
}

impl Precursor {
    /// The bits after the point that it reads.
    pub const FRAC: i32 = 2;

    /// The words that are measured.
    pub fn measured_words(&self) -> usize {
        512usize.div_ceil(self.lanes)
    }

    /// The word of training with which it decides.
    pub fn deciding_word(&self) -> usize {
        self.settling_words + self.measured_words()
    }

    /// The terms, their tree, and the verdict.
    pub fn latency(&self) -> u32 {
        2 + tree_stages(self.lanes)
    }
}
