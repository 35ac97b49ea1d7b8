//! The Gray de-mapper, whose registers are the receiver's output stream.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::Pam;

/// Turns levels into Gray codes, and a word that holds payload into one beat.
#[derive(Clone, Copy, Debug)]
pub struct Demapper {
    pub lanes: usize,
    pub pam: Pam,
    /// It undoes the precoding first.
    pub precoded: bool,
}

impl Demapper {
    /// Clocks from decisions to the beat.
    pub const LATENCY: u32 = 1;
}
