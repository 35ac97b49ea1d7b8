//! The FIR filter. In a serial receiver, its delay line does the work of re-allocation.

use num_traits::Float;

/// `y[k] = sum of taps[i] * x[k - i]`, from a zero state.
#[derive(Clone, Debug)]
pub struct Fir<T> {
    taps: Vec<T>,
    /// Each sample is stored twice, a filter's length apart, so that the latest are one slice.
    line: Vec<T>,
    newest: usize,
}

impl<T: Float> Fir<T> {
    /// A filter of one tap or more.
    pub fn new(taps: Vec<T>) -> Self {
        Self { line: vec![T::zero(); 2 * taps.len()], newest: 0, taps }
    }

    /// Takes `x[k]` and gives `y[k]`.
    pub fn filter(&mut self, sample: T) -> T {
        self.shift(sample);
        self.weigh(&self.taps)
    }

    /// Takes `x[k]`.
    pub fn shift(&mut self, sample: T) {
        let length = self.taps.len();
        self.newest = self.newest.checked_sub(1).unwrap_or(length - 1);
        self.line[self.newest] = sample;
        self.line[self.newest + length] = sample;
    }

    /// `y[k]` for any `taps` that are no longer than the filter's own.
    pub fn weigh(&self, taps: &[T]) -> T {
        let products = taps.iter().zip(&self.line[self.newest..]);
        products.fold(T::zero(), |sum, (&tap, &sample)| sum + tap * sample)
    }
}
