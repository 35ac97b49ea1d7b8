//! The numbers that an equaliser adapts.

/// One value for each coefficient, by kind.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coefficients<T> {
    /// Feed-forward taps. Tap 0 multiplies the newest sample.
    pub taps: Vec<T>,
    /// One weight for each Volterra kernel.
    pub volterra: Vec<T>,
    /// DFE taps. Tap 0 multiplies the latest decision. Products are added, so taps oppose the ISI.
    pub feedback: Vec<T>,
    pub bias: T,
}

impl<T> Coefficients<T> {
    /// Every coefficient that multiplies something: all but the bias.
    pub fn weights(&self) -> impl Iterator<Item = &T> {
        self.taps.iter().chain(&self.volterra).chain(&self.feedback)
    }
}

impl Coefficients<f64> {
    /// Moves each coefficient this `share` of the way to that of `other`.
    pub fn move_towards(&mut self, other: &Self, share: f64) {
        let Self { taps, volterra, feedback, bias } = self;
        let own = taps.iter_mut().chain(volterra).chain(feedback).chain([bias]);
        for (value, goal) in own.zip(other.weights().chain([&other.bias])) {
            *value += share * (goal - *value);
        }
    }
}
