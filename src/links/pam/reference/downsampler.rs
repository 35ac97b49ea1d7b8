//! The down-sampler: a filter that combines a symbol's samples, and a clock that keeps one result.

use num_traits::Float;

use super::fir::Fir;
use super::real;

/// The filter matched to a rectangular pulse: the mean of the last `samples_per_symbol` samples.
pub fn integrator<T: Float>(samples_per_symbol: usize) -> Fir<T> {
    Fir::new(vec![real(1.0 / samples_per_symbol as f64); samples_per_symbol])
}

/// Marks one sample in each symbol.
#[derive(Clone, Copy, Debug)]
pub struct SymbolClock {
    samples_per_symbol: usize,
    since_symbol: usize,
}

impl SymbolClock {
    /// A clock for which the sample just taken was a symbol.
    pub fn new(samples_per_symbol: usize) -> Self {
        Self { samples_per_symbol, since_symbol: 0 }
    }

    /// Moves on by a sample, and says whether to keep it.
    pub fn tick(&mut self) -> bool {
        self.since_symbol = (self.since_symbol + 1) % self.samples_per_symbol;
        self.since_symbol == 0
    }
}
