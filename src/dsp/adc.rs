//! The signal that a receiver takes in.

use super::Srrc;
use crate::numeric::{Format, Ratio};

/// A receiver's input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Adc {
    /// A code, with full scale at 1.
    pub sample: Format,
    pub samples_per_symbol: Ratio,
    /// The pulse that the receiver is matched to; rectangular if there is none.
    pub pulse: Option<Srrc>,
}
