//! The arctangent: the clock tone's phase, by CORDIC, and whether it is a tone at all.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use crate::numeric::Format;

/// A tone is *coherent* if its magnitude is over 3/8 of the band edge's power. The ratio is nearly 1
/// for rectangular pulses, 2/3 at a roll-off of 0.1, and under 1/4 for noise.
#[derive(Clone, Copy, Debug)]
pub struct Arctangent {
    /// The format of the tone's two powers.
    pub power: Format,
    /// Added to the phase, in symbols.
    pub offset: f64,
}

/// The sampling phase that one window of samples shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Estimate {
    /// A raw [`Arctangent::PHASE`].
    pub phase: i64,
    pub coherent: bool,
}

impl Arctangent {
    /// A phase in turns of the tone, which are symbols.
    pub const PHASE: Format = Format::unsigned(10, 10);
    /// The rotations. One more adds its angle alone, which leaves at most 0.01 of a symbol.
    pub const ROTATIONS: usize = 4;
    /// The share of the power that a coherent tone exceeds, times the rotations' gain of 1.64.
    pub const COHERENCE: (i64, i32) = (5, 3);
    /// Clocks to turn the tone into the right half-plane, for the rotations, and for the last angle.
    pub const LATENCY: u32 = Self::ROTATIONS as u32 + 2;

    /// The raw angle of a `rotation`, counted from 0.
    pub fn angle(rotation: usize) -> i64 {
        Self::PHASE.quantize(libm::atan(libm::scalbn(1.0, -(rotation as i32))) / TAU)
    }

    /// The raw phase of a tone that is real and positive.
    pub fn origin(&self) -> i64 {
        Self::PHASE.quantize(self.offset.fract())
    }
}
