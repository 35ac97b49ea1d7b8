//! The scaler: normalised symbols, beside the data path, for the blocks that need their size.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::Format;

/// Gives `symbol * gain`, floored and saturated. The timing error detector, Volterra kernels and
/// any update but sign-data LMS read it; a receiver with none of those has no scaler.
#[derive(Clone, Copy, Debug)]
pub struct Scaler {
    /// Values in a word.
    pub lanes: usize,
    pub input: Format,
    pub output: Format,
    /// Clocks from the symbols to the outputs, 1 to 3. From 2 on the saturation has its own.
    pub latency: u32,
}
