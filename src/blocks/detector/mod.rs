//! The timing error detector, after Gardner.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use super::Srrc;
use crate::hdl::tree_stages;
use crate::numeric::Format;

/// Sums `between * (before - after)` over the symbols of a word: positive when sampling is early.
///
/// It needs no decisions, and reads the equaliser's input. So the taps cannot move the phase that
/// the loop settles on, and the two loops do not fight.
#[derive(Clone, Copy, Debug)]
pub struct Detector {
    pub lanes: usize,
    /// A normalised value.
    pub sample: Format,
}

impl Detector {
    /// The bits after the point that it reads. The loop averages the rounding away.
    pub const FRAC: i32 = 5;

    /// A word's error.
    pub fn error(&self) -> Format {
        let dropped = self.sample.frac() - Self::FRAC;
        let (min, max) = (self.sample.min() >> dropped, self.sample.max() >> dropped);
        let most = -min * (max - min);
        Format::range(-most, most, 2 * Self::FRAC).sum_of(self.lanes)
    }

    /// The difference, the product, and the tree.
    pub fn latency(&self) -> u32 {
        2 + tree_stages(self.lanes)
    }

    /// A symbol's mean error for each symbol period of timing error, over the symbols' power.
    pub fn slope(pulse: Option<Srrc>) -> f64 {
        pulse.map_or(1.5, |Srrc { rolloff, .. }| {
            8.0 * libm::sin(PI * rolloff / 2.0) / (4.0 - rolloff * rolloff)
        })
    }
}
