//! The RS(255,239) decoder: a word on every clock, with a codeword in each of its bytes.

mod codeword_rtl;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::rs::{self, Code};
use crate::hdl::tree_stages;

/// The words from a block's last until its error locator is complete: three for each syndrome.
const LOCATED: usize = 3 * rs::PARITY;
/// The field's elements that are tried as roots of the locator on each word.
const ROOTS_AT_ONCE: usize = 5;

/// The words from a block's last until its data begins to leave. All roots are counted by then,
/// so an uncorrectable codeword can leave unchanged.
pub const LAG: usize = LOCATED + rs::LENGTH / ROOTS_AT_ONCE - 1;
/// The age of the error values.
const ERROR_AGE: u32 = 7;
/// The age of the data.
pub const LATENCY: u32 = ERROR_AGE + 1;

/// The age of the counts.
pub fn count_age(code: Code) -> u32 {
    ERROR_AGE + tree_stages(code.depth()) + 1
}
