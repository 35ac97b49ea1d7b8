//! The fast model of the lock detector: a table for the magnitudes, and whole words of signs.

use super::LockDetector;
use super::model::{Counts, Verdict};

/// The magnitudes that a truncated output can have.
const MAGNITUDES: usize = 4 << LockDetector::FRAC;

#[derive(Clone, Debug)]
pub struct Model {
    block: LockDetector,
    /// The bits that an estimate loses.
    dropped: i32,
    /// For each magnitude: whether it is far, and whether it is an outer level's.
    kinds: [[u8; 2]; MAGNITUDES],
    /// Whether each of the latest outputs was negative, the newest lowest.
    signs: u64,
    counts: Counts,
}

impl Model {
    /// A detector for estimates with `frac` fraction bits, which need not be saturated.
    pub fn new(block: &LockDetector, frac: i32) -> Self {
        let kinds = std::array::from_fn(|steps| {
            let (mut counts, unit) = (Counts::default(), f64::from(1 << LockDetector::FRAC));
            counts.add(block.pam.margin(), (steps as f64 + 0.5) / unit, 0);
            [counts.far as u8, counts.outer as u8]
        });
        let dropped = frac - LockDetector::FRAC;
        Self { block: *block, dropped, kinds, signs: 0, counts: Counts::default() }
    }

    /// The words until the block is full.
    pub fn words_left(&self) -> usize {
        (LockDetector::BLOCK - self.counts.symbols) / self.block.watched()
    }

    /// Takes at most that many words of `estimates`, and gives a verdict if they end the block.
    #[inline(always)]
    pub fn run(&mut self, estimates: &[i32]) -> Option<Verdict> {
        let (lanes, watched) = (self.block.lanes, self.block.watched());
        let (mut counts, mut signs) = (self.counts, self.signs);
        for word in estimates.chunks_exact(lanes) {
            let shifted = |signs, run: &[i32]| {
                run.iter().fold(signs, |signs, &it| signs << 1 | u64::from(it < 0))
            };
            signs = shifted(signs, &word[lanes - self.block.input_lanes()..lanes - watched]);
            for run in word[lanes - watched..].chunks(32) {
                signs = shifted(signs, run);
                for (lag, changes) in (1..).zip(&mut counts.changes) {
                    *changes += ((signs ^ signs >> lag) << (64 - run.len())).count_ones() as usize;
                }
            }
            for &estimate in &word[lanes - watched..] {
                let steps = (estimate ^ (estimate >> 31)) >> self.dropped;
                let [far, outer] = self.kinds[(steps as usize).min(MAGNITUDES - 1)];
                counts.far += usize::from(far);
                counts.outer += usize::from(outer);
            }
            counts.symbols += watched;
        }
        (self.counts, self.signs) = (counts, signs);
        self.counts.verdict(self.block.pam)
    }
}
