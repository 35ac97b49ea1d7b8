//! The golden model of the DFE: plain decision feedback, a symbol at a time.

use crate::links::pam::detector::{self, Decisions, Shape, slicer};

/// The DFE after reset, as if the lowest level had been decided until then.
#[derive(Clone, Debug)]
pub struct Model {
    slicer: slicer::Model,
    levels: Vec<i64>,
    /// The bits that a product loses to reach the soft value's scale.
    dropped: i32,
    /// The newest first.
    decided: Vec<u8>,
    /// For each tap, its product with every level.
    pub isi: Vec<i64>,
}

impl Model {
    pub fn new(shape: &Shape) -> Self {
        let Shape { taps, pam, word, soft, .. } = *shape;
        Self {
            slicer: slicer::Model::new(shape),
            levels: (0..pam.levels as u8)
                .map(|level| word.quantize(pam.amplitude(level)))
                .collect(),
            dropped: 2 * word.frac() - soft.frac(),
            decided: vec![0; taps],
            isi: vec![0; taps * pam.levels],
        }
    }

    /// The sum of the taps times the `earlier` levels, the newest first.
    fn feedback<'a>(&self, earlier: impl Iterator<Item = &'a u8>) -> i64 {
        let term =
            |(tap, &level): (usize, &u8)| self.isi[tap * self.levels.len() + usize::from(level)];
        earlier.enumerate().map(term).sum()
    }
}

impl detector::Model for Model {
    fn step(&mut self, soft: &[i64], taps: &[i64], decisions: &mut Decisions<u8>) {
        for (products, tap) in self.isi.chunks_mut(self.levels.len()).zip(taps) {
            for (product, level) in products.iter_mut().zip(&self.levels) {
                *product = level.signum() * ((tap * level.abs()) >> self.dropped);
            }
        }
        for (decision, soft) in decisions.early.iter_mut().zip(soft) {
            *decision = self.slicer.level(soft + self.feedback(self.decided.iter()));
            self.decided.rotate_right(1);
            self.decided[0] = *decision;
        }
        decisions.finals.copy_from_slice(&decisions.early);
    }

    fn cancel_isi(&self, targets: &[u8], soft: &mut [i64]) {
        for (soft, earlier) in soft.iter_mut().zip(targets.windows(self.decided.len())) {
            *soft += self.feedback(earlier.iter().rev());
        }
    }
}
