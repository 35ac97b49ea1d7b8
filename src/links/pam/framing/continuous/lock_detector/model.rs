//! The golden model of the lock detector.

use super::LockDetector;
use crate::dsp::Pam;

/// What a block of outputs looks like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Verdict {
    pub open: bool,
    pub closed: bool,
    pub varied: bool,
    pub silent: bool,
}

impl Verdict {
    /// An eye counts as closed if the signal `lacks_tone`: its symbols may slip unseen.
    pub fn closed_if(self, lacks_tone: bool) -> Self {
        Self { closed: self.closed || lacks_tone, ..self }
    }
}

/// The counts of a block so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub symbols: usize,
    pub far: usize,
    pub outer: usize,
    /// The changes of sign at each lag, from 1.
    pub changes: [usize; LockDetector::LAGS],
}

impl Counts {
    /// Counts an output of this `magnitude`. `signs` has its sign lowest, and then the earlier ones.
    pub fn add(&mut self, margin: f64, magnitude: f64, signs: u32) {
        let nearest = if magnitude > 1.0 - margin { 1.0 } else { margin };
        self.symbols += 1;
        self.far += usize::from((magnitude - nearest).abs() > 0.625 * margin);
        self.outer += usize::from(nearest > margin);
        for (lag, changes) in (1..).zip(&mut self.changes) {
            *changes += ((signs ^ signs >> lag) & 1) as usize;
        }
    }

    /// The verdict, once the block is full. That starts the next.
    pub fn verdict(&mut self, pam: Pam) -> Option<Verdict> {
        let Self { far, outer, changes, .. } =
            (self.symbols == LockDetector::BLOCK).then(|| std::mem::take(self))?;
        let [least, most] = LockDetector::VARIED;
        let is_even = |count: &usize| (least..most).contains(count);
        Some(Verdict {
            open: far <= LockDetector::open(pam),
            closed: far > LockDetector::CLOSED,
            varied: changes.iter().all(is_even) && (pam.levels == 2 || is_even(&outer)),
            silent: changes[0] < LockDetector::SILENT,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    block: LockDetector,
    /// Whether each of the latest outputs was negative, the newest lowest.
    signs: u32,
    counts: Counts,
}

impl Model {
    pub fn new(block: &LockDetector) -> Self {
        Self { block: *block, signs: 0, counts: Counts::default() }
    }

    /// Takes a word of the equaliser's outputs, and gives a verdict if it ends a block.
    pub fn step(&mut self, soft: &[i64]) -> Option<Verdict> {
        let block = &self.block;
        let (first, margin) = (soft.len() - block.watched(), block.pam.margin());
        for (lane, &value) in soft.iter().enumerate() {
            self.signs = self.signs << 1 | u32::from(value < 0);
            if lane >= first {
                // A truncated value stands for the middle of its step.
                let steps = (value >> (block.soft.frac() - LockDetector::FRAC)) as f64 + 0.5;
                let magnitude = steps.abs() / f64::from(1 << LockDetector::FRAC);
                self.counts.add(margin, magnitude, self.signs);
            }
        }
        self.counts.verdict(block.pam)
    }
}
