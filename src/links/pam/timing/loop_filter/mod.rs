//! The timing loop's proportional-integral filter and its phase accumulator (NCO).

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::interpolator::Interpolator;
use crate::numeric::{Format, ceil_log2};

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
    /// The clock offset in parts per million.
    pub const OFFSET: Format = Format::signed(16, 4);
    /// The drift saturates at this offset, or at up to twice as much.
    pub const RANGE_PPM: f64 = 500.0;
    /// Truncating a word's phase increment to these fraction bits costs under 0.2 ppm at any width.
    const POSITION_FRAC: i32 = 22;
    /// The reported clock offset averages this many top bits of the drift, over this many symbols.
    const REPORTED_BITS: u32 = 14;
    const REPORTED_SYMBOLS: usize = 1 << 14;

    fn word_samples(&self) -> f64 {
        (self.lanes * self.phases) as f64
    }

    /// The top bits of the drift.
    pub fn coarse_drift(&self) -> Format {
        let most_log2 = libm::log2(Self::RANGE_PPM * 1e-6 * self.word_samples()).ceil() as i32;
        Format::signed(Self::REPORTED_BITS, Self::REPORTED_BITS as i32 - 1 - most_log2)
    }

    /// The integrator's format, fine enough for its smallest increment.
    pub fn drift(&self) -> Format {
        let coarse = self.coarse_drift();
        let more = (self.error.frac() + self.integral_shift - coarse.frac()).max(0);
        Format::signed(coarse.width() + more as u32, coarse.frac() + more)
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

    /// The reported drift is an exponential average, with a weight of `2^-smoothing_shift` a word.
    pub fn smoothing_shift(&self) -> i32 {
        ceil_log2(Self::REPORTED_SYMBOLS / self.lanes) as i32
    }

    /// The ppm in a drift of 1, to ten bits: a raw integer and its fraction bits.
    pub fn ppm_per_drift(&self) -> (i64, i32) {
        let exact = 1e6 / self.word_samples();
        let frac = 9 - libm::log2(exact).floor() as i32;
        (libm::scalbn(exact, frac).round() as i64, frac)
    }
}
