//! The golden model of the timing error detector.

use super::TimingErrorDetector;
use crate::dsp::Window;

#[derive(Clone, Debug)]
pub struct Model {
    block: TimingErrorDetector,
    values: Window,
    guides: Window,
}

impl Model {
    pub fn new(block: &TimingErrorDetector) -> Self {
        let [values, guides] = [block.wait(), block.reach()].map(|h| Window::new(block.lanes, h));
        Self { block: *block, values, guides }
    }

    /// Takes a value and a guide for each symbol, and gives the error.
    pub fn step(&mut self, values: &[i64], guides: &[i64]) -> i64 {
        let [value_shift, guide_shift] = [self.block.sample, self.block.guide()]
            .map(|format| format.frac() - TimingErrorDetector::coarse(format).frac());
        let runs = self.guides.step(guides).windows(self.block.reach() + 1);
        let error = |(run, value): (&[i64], &i64)| {
            (value >> value_shift) * ((run[0] >> guide_shift) - (run[run.len() - 1] >> guide_shift))
        };
        runs.zip(self.values.step(values)).map(error).sum()
    }
}
