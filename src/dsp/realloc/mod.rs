//! Re-allocation: a few registers give every lane its own run of consecutive samples.

pub mod model;
#[cfg(test)]
mod proof;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::Format;

/// Turns `lanes` new samples into a window of `lanes + history`, within the clock.
#[derive(Clone, Copy, Debug)]
pub struct Realloc {
    pub lanes: usize,
    /// Earlier samples kept: one less than the taps that read the window.
    pub history: usize,
    pub sample: Format,
}
