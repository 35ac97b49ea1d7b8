//! The fast model of the DFE, in fixed arrays. The earlier decisions stay in a register.

use std::array::from_fn;

use crate::links::pam::detector::{self, Decisions, Shape, slicer};

const MOST_LEVELS: usize = 4;

/// A DFE with so many `TAPS`.
#[derive(Clone, Debug)]
pub struct Model<const TAPS: usize> {
    thresholds: [i64; MOST_LEVELS - 1],
    levels: [i64; MOST_LEVELS],
    /// The bits that a product loses to reach the soft value's scale.
    dropped: i32,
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
    fn new(&Shape { pam, word, soft, .. }: &Shape) -> Self {
        let mut thresholds = slicer::raw_thresholds(pam, soft);
        Self {
            thresholds: from_fn(|_| thresholds.next().unwrap_or(i64::MAX)),
            levels: from_fn(|level| word.quantize(pam.amplitude(level as u8))),
            dropped: 2 * word.frac() - soft.frac(),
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
    fn step(&mut self, soft: &[i64], taps: &[i64], decisions: &mut Decisions<u8>) {
        for (products, tap) in self.isi.iter_mut().zip(taps) {
            for (product, level) in products.iter_mut().zip(&self.levels) {
                *product = level.signum() * ((tap * level.abs()) >> self.dropped);
            }
        }
        let mut earlier = self.earlier;
        let outputs = decisions.early.iter_mut().zip(&mut decisions.finals);
        for (soft, (early, last)) in soft.iter().zip(outputs) {
            let value = soft + self.feedback(|tap| earlier[tap]);
            let level = self.thresholds.iter().map(|&at| u8::from(value >= at)).sum();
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
