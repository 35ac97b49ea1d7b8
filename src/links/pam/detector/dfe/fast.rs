//! The fast model of the DFE, in fixed arrays. The earlier decisions stay in a register.

use std::array::from_fn;

use crate::links::pam::detector::{self, Decisions, Learnt, Shape, slicer};

const MOST_LEVELS: usize = 4;

/// A DFE with so many `TAPS`.
#[derive(Clone, Debug)]
pub struct Model<const TAPS: usize> {
    slicer: slicer::Model,
    /// The latest decisions, the newest first.
    earlier: [u8; TAPS],
    isi: [[i64; MOST_LEVELS]; TAPS],
}

/// The fast model for a `shape`, if it is a usual one.
pub fn model(shape: &Shape) -> Option<Box<dyn detector::Model>> {
    match (shape.taps, shape.pam.levels) {
        (1, ..=MOST_LEVELS) => Some(Box::new(Model::<1>::new(shape))),
        (2, ..=MOST_LEVELS) => Some(Box::new(Model::<2>::new(shape))),
        _ => None,
    }
}

impl<const TAPS: usize> Model<TAPS> {
    fn new(shape: &Shape) -> Self {
        Self {
            slicer: slicer::Model::new(shape),
            earlier: [0; TAPS],
            isi: [[0; MOST_LEVELS]; TAPS],
        }
    }

    #[inline(always)]
    fn feedback(&self, level_at: impl Fn(usize) -> u8) -> i64 {
        (0..TAPS).rev().map(|tap| self.isi[tap][usize::from(level_at(tap)) % MOST_LEVELS]).sum()
    }
}

impl<const TAPS: usize> detector::Model for Model<TAPS> {
    fn step(&mut self, soft: &mut [i64], learnt: Learnt<i64>, decisions: &mut Decisions<u8>) {
        self.slicer.follow(learnt.levels);
        let known = &self.slicer.thresholds;
        let thresholds: [i64; MOST_LEVELS - 1] = from_fn(|at| *known.get(at).unwrap_or(&i64::MAX));
        for (products, &tap) in self.isi.iter_mut().zip(learnt.weights) {
            for (level, product) in products.iter_mut().enumerate().take(known.len() + 1) {
                *product = self.slicer.isi(tap, level);
            }
        }
        let mut earlier = self.earlier;
        let outputs = decisions.early.iter_mut().zip(&mut decisions.finals);
        for (soft, (early, last)) in soft.iter().zip(outputs) {
            let value = soft + self.feedback(|tap| earlier[tap]);
            let level = thresholds.iter().map(|&at| u8::from(value >= at)).sum();
            earlier = from_fn(|tap| if tap == 0 { level } else { earlier[tap - 1] });
            (*early, *last) = (level, level);
        }
        self.earlier = earlier;
    }

    fn cancel_isi(&self, targets: &[u8], soft: &mut [i64]) {
        for (soft, earlier) in soft.iter_mut().zip(targets.windows(TAPS)) {
            *soft += self.feedback(|tap| earlier[TAPS - 1 - tap]);
        }
    }
}
