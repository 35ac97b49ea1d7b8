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
    /// The slicer's levels, the lowest first, if it learns them.
    pub levels: Vec<T>,
    /// With MLSE, the mean for each branch of the trellis after the feedback has cancelled its ISI.
    pub branches: Vec<T>,
}

impl<T> Coefficients<T> {
    /// Every coefficient that multiplies something: the taps, the kernels' and the feedback.
    pub fn weights(&self) -> impl Iterator<Item = &T> {
        self.taps.iter().chain(&self.volterra).chain(&self.feedback)
    }
}

impl Coefficients<f64> {
    /// Moves each coefficient this `share` of the way to that of `other`.
    pub fn move_towards(&mut self, other: &Self, share: f64) {
        let Self { taps, volterra, feedback, bias, levels, branches } = self;
        let own = [taps, volterra, feedback, levels, branches].into_iter().flatten().chain([bias]);
        let goals =
            other.weights().chain(&other.levels).chain(&other.branches).chain([&other.bias]);
        for (value, goal) in own.zip(goals) {
            *value += share * (goal - *value);
        }
    }
}
