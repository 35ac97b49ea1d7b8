//! The golden model of the speculative slicer: plain decision feedback, a symbol at a time.

use super::Speculator;

/// The slicer after reset, as if the lowest level had been decided until then.
#[derive(Clone, Debug)]
pub struct Model {
    block: Speculator,
    thresholds: Vec<i64>,
    levels: Vec<i64>,
    /// The newest first.
    decided: Vec<u8>,
    /// For each tap, its echo of every level.
    pub echoes: Vec<i64>,
}

impl Model {
    pub fn new(block: &Speculator) -> Self {
        let pam = block.pam;
        Self {
            block: *block,
            thresholds: pam.thresholds().map(|at| block.estimate.quantize(at)).collect(),
            levels: (0..pam.levels as u8)
                .map(|level| block.word.quantize(pam.amplitude(level)))
                .collect(),
            decided: vec![0; block.taps],
            echoes: vec![0; block.taps * pam.levels],
        }
    }

    /// Decides one word of `estimates`. With no taps it is a plain slicer.
    pub fn step(&mut self, estimates: &[i64], taps: &[i64], decisions: &mut [u8]) {
        let dropped = 2 * self.block.word.frac() - self.block.estimate.frac();
        for (echoes, tap) in self.echoes.chunks_mut(self.levels.len()).zip(taps) {
            for (echo, level) in echoes.iter_mut().zip(&self.levels) {
                *echo = level.signum() * ((tap * level.abs()) >> dropped);
            }
        }
        for (decision, estimate) in decisions.iter_mut().zip(estimates) {
            let corrected = estimate + self.feedback(self.decided.iter());
            *decision = self.thresholds.iter().filter(|&&at| corrected >= at).count() as u8;
            if !self.decided.is_empty() {
                self.decided.rotate_right(1);
                self.decided[0] = *decision;
            }
        }
    }

    /// The sum of the echoes of `earlier` levels, the newest first.
    pub fn feedback<'a>(&self, earlier: impl Iterator<Item = &'a u8>) -> i64 {
        let echo =
            |(tap, &level): (usize, &u8)| self.echoes[tap * self.levels.len() + usize::from(level)];
        earlier.enumerate().map(echo).sum()
    }
}
