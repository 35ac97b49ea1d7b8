//! The golden model of the timing error detector.

use super::Detector;

#[derive(Clone, Debug)]
pub struct Model {
    dropped: i32,
    latest: i64,
}

impl Model {
    pub fn new(block: &Detector) -> Self {
        Self { dropped: block.sample.frac() - Detector::FRAC, latest: 0 }
    }

    /// Takes two values for each symbol, the one between two symbols first. Gives the error.
    pub fn step(&mut self, halves: &[i64]) -> i64 {
        let error = |pair: &[i64]| {
            let (between, after) = (pair[0] >> self.dropped, pair[1] >> self.dropped);
            between * (std::mem::replace(&mut self.latest, after) - after)
        };
        halves.chunks_exact(2).map(error).sum()
    }
}
