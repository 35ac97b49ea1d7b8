//! The golden model of the speculative slicer: plain decision feedback, a symbol at a time.

use super::Dfe;

/// The slicer after reset, as if the lowest level had been decided until then.
#[derive(Clone, Debug)]
pub struct Model {
    block: Dfe,
    thresholds: Vec<i64>,
    levels: Vec<i64>,
    /// The newest first.
    decided: Vec<u8>,
    /// For each tap, its echo of every level.
    pub isi: Vec<i64>,
}

impl Model {
    pub fn new(block: &Dfe) -> Self {
        let pam = block.pam;
        Self {
            block: *block,
            thresholds: pam.thresholds().map(|at| block.estimate.quantize(at)).collect(),
            levels: (0..pam.levels as u8)
                .map(|level| block.word.quantize(pam.amplitude(level)))
                .collect(),
            decided: vec![0; block.taps],
            isi: vec![0; block.taps * pam.levels],
        }
    }

    /// Decides one word of `estimates`. With no taps it is a plain slicer.
    pub fn step(&mut self, estimates: &[i64], taps: &[i64], decisions: &mut [u8]) {
        let dropped = 2 * self.block.word.frac() - self.block.estimate.frac();
        for (isi, tap) in self.isi.chunks_mut(self.levels.len()).zip(taps) {
            for (isi_term, level) in isi.iter_mut().zip(&self.levels) {
                *isi_term = level.signum() * ((tap * level.abs()) >> dropped);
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
        let isi_term =
            |(tap, &level): (usize, &u8)| self.isi[tap * self.levels.len() + usize::from(level)];
        earlier.enumerate().map(isi_term).sum()
    }
}
