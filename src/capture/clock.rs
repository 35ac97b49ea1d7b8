//! The drift of the transmitter's clock over a capture.

use std::ops::Range;

/// A clock that drifts by less than this, in symbols, counts as steady.
pub const LEAST_SLIDE: f64 = 0.2;
/// The symbols between two points of a [`Clock`].
pub const STRIDE: usize = 256;

/// How much later than its nominal time each symbol comes.
#[derive(Clone, Debug)]
pub struct Clock {
    pub start: usize,
    /// In symbols, at every [`STRIDE`] symbols from `start`.
    pub shifts: Vec<f64>,
}

impl Clock {
    pub const STEADY: &'static Self = &Self { start: 0, shifts: Vec::new() };

    /// The shift at a nominal `time`: linear between the points, and constant outside them.
    pub fn shift(&self, time: f64) -> f64 {
        let Some(last) = self.shifts.len().checked_sub(1) else { return 0.0 };
        let place = ((time - self.start as f64) / STRIDE as f64).clamp(0.0, last as f64);
        let (before, share) = (place as usize, place - (place as usize) as f64);
        self.shifts[before] * (1.0 - share) + self.shifts[last.min(before + 1)] * share
    }

    /// Whether the sampling instant drifts too far over `symbols` for a fixed phase.
    pub fn drifts(&self, symbols: Range<usize>) -> bool {
        let shifts = || symbols.clone().step_by(STRIDE).map(|at| self.shift(at as f64));
        shifts().fold(f64::MIN, f64::max) - shifts().fold(f64::MAX, f64::min) > LEAST_SLIDE
    }

    /// How much faster the capture's clock runs than the transmitter's, over `symbols`.
    pub fn offset_ppm(&self, symbols: Range<usize>) -> f64 {
        let followed = self.start + self.shifts.len().saturating_sub(1) * STRIDE;
        let [first, last] = [symbols.start, symbols.end.min(followed)].map(|at| at as f64);
        1e6 * (self.shift(last) - self.shift(first)) / (last - first).max(1.0)
    }
}
