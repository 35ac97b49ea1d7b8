//! The normaliser: removes DC, sets the gain and undoes an inversion.

use num_traits::Float;

use super::sync::Match;

/// Gives `(symbol - offset) * gain`.
#[derive(Clone, Copy, Debug)]
pub struct Normalizer<T> {
    pub offset: T,
    pub gain: T,
}

impl<T: Float> Normalizer<T> {
    /// Scales a header, including its ISI and noise, to the power that it was sent with. That fixes
    /// the equaliser's input power, and so the range of stable step sizes.
    pub fn of(header: &Match<T>) -> Self {
        Self { offset: header.offset, gain: header.correlation / header.amplitude }
    }

    pub fn apply(&self, symbol: T) -> T {
        (symbol - self.offset) * self.gain
    }
}
