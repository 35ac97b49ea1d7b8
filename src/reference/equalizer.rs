//! The LMS equaliser, updated on every symbol without delay.

use num_traits::Float;

use super::fir::Fir;

/// `y[k] = bias + sum of tap[i] * x[k - i]`, which estimates symbol `k - cursor`.
///
/// The caller forms the error, from a training symbol or from a decision.
#[derive(Clone, Debug)]
pub struct Equalizer<T> {
    forward: Fir<T>,
    bias: T,
    cursor: usize,
    step: T,
}

impl<T: Float> Equalizer<T> {
    /// `cursor` of the taps look ahead of the symbol, and `step` is mu.
    pub fn new(taps: usize, cursor: usize, step: T) -> Self {
        let forward = Fir::new(vec![T::zero(); taps]);
        let mut equalizer = Self { forward, bias: T::zero(), cursor, step };
        equalizer.restart();
        equalizer
    }

    /// Goes back to a filter that passes its input as it is.
    pub fn restart(&mut self) {
        self.forward.taps.fill(T::zero());
        self.forward.taps[self.cursor] = T::one();
        self.bias = T::zero();
    }

    /// Takes `x[k]` and gives `y[k]`.
    pub fn filter(&mut self, symbol: T) -> T {
        self.bias + self.forward.filter(symbol)
    }

    /// `tap[i] += 2 mu e x[k - i]`, where `e` is the target less the latest estimate. The bias
    /// moves as a tap on an input of power 1/2 would, which is about the signal's.
    pub fn adapt(&mut self, error: T) {
        let weight = self.step * error;
        self.forward.nudge(weight + weight);
        self.bias = self.bias + weight;
    }
}
