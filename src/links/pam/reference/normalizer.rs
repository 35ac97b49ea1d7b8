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
    /// Gives a header, with its echoes and noise, the power that it was sent with. The equaliser's
    /// input power is then known, and with it the stability of a step.
    pub fn of(header: &Match<T>) -> Self {
        Self { offset: header.offset, gain: header.correlation / header.amplitude }
    }

    pub fn apply(&self, symbol: T) -> T {
        (symbol - self.offset) * self.gain
    }
}
