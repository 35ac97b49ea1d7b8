//! The golden model of the DFE: plain decision feedback, a symbol at a time.

use crate::links::pam::detector::{self, Decisions, Shape, slicer};

/// The DFE after reset, as if the lowest level had been decided until then.
#[derive(Clone, Debug)]
pub struct Model {
    slicer: slicer::Model,
    levels: Vec<i64>,
    /// The bits that a product loses to reach the soft value's scale.
    dropped: i32,
    /// The latest word's decisions, after one earlier for each tap.
    decided: Vec<u8>,
    /// For each tap, its product with every level.
    pub isi: Vec<i64>,
}

impl Model {
    pub fn new(shape: &Shape) -> Self {
        let Shape { lanes, taps, pam, word, soft, .. } = *shape;
        Self {
            slicer: slicer::Model::new(shape),
            levels: (0..pam.levels as u8)
                .map(|level| word.quantize(pam.amplitude(level)))
                .collect(),
            dropped: 2 * word.frac() - soft.frac(),
            decided: vec![0; taps + lanes],
            isi: vec![0; taps * pam.levels],
        }
    }

    /// The sum of the taps times the `earlier` levels, the newest last.
    fn feedback(&self, earlier: &[u8]) -> i64 {
        let term =
            |(tap, &level): (usize, &u8)| self.isi[tap * self.levels.len() + usize::from(level)];
        earlier.iter().rev().enumerate().map(term).sum()
    }
}

impl detector::Model for Model {
    fn step(&mut self, soft: &[i64], taps: &[i64], decisions: &mut Decisions<u8>) {
        for (products, tap) in self.isi.chunks_mut(self.levels.len()).zip(taps) {
            for (product, level) in products.iter_mut().zip(&self.levels) {
                *product = level.signum() * ((tap * level.abs()) >> self.dropped);
            }
        }
        let memory = taps.len();
        self.decided.copy_within(soft.len().., 0);
        for (lane, soft) in soft.iter().enumerate() {
            let earlier = &self.decided[lane..][..memory];
            self.decided[lane + memory] = self.slicer.level(soft + self.feedback(earlier));
        }
        decisions.early.copy_from_slice(&self.decided[memory..]);
        decisions.finals.copy_from_slice(&decisions.early);
    }

    fn cancel_isi(&self, targets: &[u8], soft: &mut [i64]) {
        let memory = targets.len() - soft.len();
        for (soft, earlier) in soft.iter_mut().zip(targets.windows(memory)) {
            *soft += self.feedback(earlier);
        }
    }
}
