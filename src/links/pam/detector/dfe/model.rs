//! The golden model of the DFE: plain decision feedback, a symbol at a time.

use crate::links::pam::detector::{self, Decisions, Learnt, Shape, slicer};

/// The DFE after reset, as if the lowest level had been decided until then.
#[derive(Clone, Debug)]
pub struct Model {
    slicer: slicer::Model,
    levels: usize,
    /// The latest word's decisions, after one earlier for each tap.
    decided: Vec<u8>,
    /// For each tap, its product with every level.
    pub isi: Vec<i64>,
}

impl Model {
    pub fn new(shape: &Shape) -> Self {
        let Shape { lanes, taps, pam, .. } = *shape;
        Self {
            slicer: slicer::Model::new(shape),
            levels: pam.levels,
            decided: vec![0; taps + lanes],
            isi: vec![0; taps * pam.levels],
        }
    }

    /// The sum of the taps times the `earlier` levels, the newest last.
    fn feedback(&self, earlier: &[u8]) -> i64 {
        let term = |(tap, &level): (usize, &u8)| self.isi[tap * self.levels + usize::from(level)];
        earlier.iter().rev().enumerate().map(term).sum()
    }
}

impl detector::Model for Model {
    fn step(&mut self, soft: &mut [i64], learnt: Learnt<i64>, decisions: &mut Decisions<u8>) {
        self.slicer.follow(learnt.levels);
        for (products, &tap) in self.isi.chunks_mut(self.levels).zip(learnt.weights) {
            for (level, product) in products.iter_mut().enumerate() {
                *product = self.slicer.isi(tap, level);
            }
        }
        let memory = learnt.weights.len();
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
