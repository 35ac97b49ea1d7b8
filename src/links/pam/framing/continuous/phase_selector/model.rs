//! The golden model of the phase selector.

use super::PhaseSelector;
use crate::dsp::Window;

#[derive(Clone, Debug)]
pub struct Model {
    block: PhaseSelector,
    window: Window,
    averages: Vec<i64>,
}

impl Model {
    pub fn new(block: &PhaseSelector) -> Self {
        let window = Window::new(block.lanes * block.phases, block.phases);
        Self { block: *block, window, averages: vec![0; block.phases] }
    }

    /// Takes a sum for each sample of a word, and gives the best phase; on a tie, the first.
    pub fn step(&mut self, sums: &[i64]) -> usize {
        let (block, window) = (&self.block, self.window.step(sums));
        let coarse = |at: usize| window[at] >> (block.sum.frac() - block.coarse_frac());
        for (phase, average) in self.averages.iter_mut().enumerate() {
            let steps = (0..block.watched()).map(|lane| lane * block.phases + phase);
            let steps = steps.map(|at| coarse(at + block.phases) - coarse(at));
            *average += steps.map(|step| step.max(-step - 1)).sum::<i64>()
                - (*average >> block.leak_shift());
        }
        (0..block.phases).rev().max_by_key(|&phase| self.averages[phase]).unwrap_or(0)
    }
}
