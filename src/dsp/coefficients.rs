//! The numbers that an equaliser adapts.

/// One value for each coefficient, by kind.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coefficients<T> {
    /// Tap 0 meets the newest sample.
    pub taps: Vec<T>,
    /// One for each kernel.
    pub volterra: Vec<T>,
    /// Tap 0 meets the latest decision. Their products are added, so they oppose the echoes.
    pub feedback: Vec<T>,
    pub bias: T,
}

impl<T> Coefficients<T> {
    /// Every coefficient that multiplies something: all but the bias.
    pub fn weights(&self) -> impl Iterator<Item = &T> {
        self.taps.iter().chain(&self.volterra).chain(&self.feedback)
    }
}
