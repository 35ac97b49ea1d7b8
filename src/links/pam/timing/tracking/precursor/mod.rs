//! The precursor check: moves a receiver with a DFE to the earlier of two equal paths.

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
/// Where a training symbol and the next differ in sign, the sample measures cursor minus precursor.
/// Truncation biases that by -1/8, so a precursor that is nearly as large slips too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Precursor {
    pub lanes: usize,
    /// A normalised value.
    pub sample: Format,
    /// The symbols by which the training symbols lag the samples.
    pub lead: usize,
    /// The words of training in which the timing loop settles, before any is measured.
    pub settling_words: usize,
}

impl Precursor {
    /// The fraction bits that it keeps of a sample.
    pub const FRAC: i32 = 2;

    /// The words that are measured.
    pub fn measured_words(&self) -> usize {
        512usize.div_ceil(self.lanes)
    }

    /// The word of training at which it decides.
    pub fn deciding_word(&self) -> usize {
        self.settling_words + self.measured_words()
    }

    /// Clocks for the terms, their adder tree and the decision.
    pub fn latency(&self) -> u32 {
        2 + tree_stages(self.lanes)
    }
}
