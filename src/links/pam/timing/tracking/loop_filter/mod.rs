//! The timing loop's proportional-integral filter and its phase accumulator (NCO).

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::links::pam::timing::interpolator::Interpolator;
use crate::links::pam::timing::offset_meter::OffsetMeter;
use crate::numeric::Format;

/// A second-order loop. The proportional path moves the sampling *position*; the integral
/// path (*drift*) is added to the position in every word. Both are in samples.
///
/// When the position wraps past a symbol's end, the word has one symbol fewer; below 0, one more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoopFilter {
    pub lanes: usize,
    /// Samples in a symbol.
    pub phases: usize,
    pub error: Format,
    /// Proportional gain: an error of 1 moves the position by `2^-proportional_shift`.
    pub proportional_shift: i32,
    /// Integral gain, which is smaller: an error of 1 changes the drift by `2^-integral_shift`.
    pub integral_shift: i32,
}

impl LoopFilter {
    /// Clocks from an error to the position: the integrator, the sum of both paths, the NCO.
    pub const LATENCY: u32 = 3;
    /// Truncating a word's phase increment to these fraction bits costs under 0.2 ppm at any width.
    const POSITION_FRAC: i32 = 22;

    pub fn offset_meter(&self) -> OffsetMeter {
        OffsetMeter { lanes: self.lanes, units: self.phases, product_clocks: 0 }
    }

    /// The integrator's format, fine enough for its smallest increment.
    pub fn drift(&self) -> Format {
        self.offset_meter().drift(self.error.frac() + self.integral_shift)
    }

    /// One word's phase increment. It is at most a symbol, so one wrap is enough.
    pub fn movement(&self) -> Format {
        Format::signed(Self::POSITION_FRAC as u32 + self.phases.ilog2() + 1, Self::POSITION_FRAC)
    }

    pub fn position(&self) -> Format {
        Format::range(0, ((self.phases as i128) << Self::POSITION_FRAC) - 1, Self::POSITION_FRAC)
    }

    /// The position, truncated for the interpolator.
    pub fn point(&self) -> Format {
        let frac = Interpolator::POSITION_FRAC;
        Format::range(0, ((self.phases as i128) << frac) - 1, frac)
    }

    /// The position after a reset: the lane's last sample.
    pub fn start(&self) -> i64 {
        (self.phases as i64 - 1) << Self::POSITION_FRAC
    }

    /// The symbols in a word.
    pub fn count(&self) -> Format {
        Format::range(self.lanes as i128 - 1, self.lanes as i128 + 1, 0)
    }
}
