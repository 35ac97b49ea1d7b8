//! The fast model of the synchroniser, with a butterfly Golay correlator.

use super::Synchronizer;
use super::model::{self, Detection};
use crate::numeric::Tape;

#[derive(Clone, Debug)]
pub struct Model {
    judge: model::Model,
    slots: usize,
    batch_slots: usize,
    probes: usize,
    stages: u32,
    threshold: i16,
    /// The sliced bits as 1 or -1, preceded by the history that the wait and the correlator need.
    slices: Tape<i16>,
    /// A butterfly stage's two sequences, and buffers for the next stage's.
    stage: [Vec<i16>; 2],
    next: [Vec<i16>; 2],
    /// Matching bits minus half the length: two slots of history, then each slot of the batch.
    correlations: Tape<i16>,
}

impl Model {
    pub fn new(block: &Synchronizer) -> Self {
        let (length, probes) = (block.header.correlated(), block.probes.len());
        Self {
            judge: model::Model::new(block),
            slots: block.slots(),
            batch_slots: 0,
            probes,
            stages: length.ilog2(),
            threshold: block.threshold() as i16,
            slices: Tape::new((length - 1) * probes + block.wait * block.slots(), -1),
            stage: Default::default(),
            next: Default::default(),
            correlations: Tape::new(2, 0),
        }
    }

    /// Starts a batch of `words`, and gives the buffer for its sliced bits.
    #[inline]
    pub fn next_slices(&mut self, words: usize) -> &mut [i16] {
        self.batch_slots = words * self.slots;
        self.slices.advance(self.batch_slots)
    }

    /// Correlates the batch.
    #[inline(always)]
    pub fn correlate(&mut self) {
        let slots = self.batch_slots;
        let mut length = slots + ((1 << self.stages) - 1) * self.probes;
        let slices = &self.slices.all()[..length];
        for sequence in self.stage.iter_mut().chain(&mut self.next) {
            sequence.resize(length, 0);
        }
        // The header's signs alternate, which swaps the first butterfly's outputs.
        let [sums, differences] = &mut self.stage;
        butterflies(&slices[self.probes..], slices, differences, sums);
        length -= self.probes;
        // Storing is the slow part, so stages are taken two at a time.
        for stage in (1..self.stages).step_by(2) {
            let ([p, q], [sums, differences]) = (&self.stage, &mut self.next);
            let delay = self.probes << stage;
            if stage + 1 < self.stages {
                double_butterflies([&p[..length], q], delay, sums, differences);
                length -= 3 * delay;
            } else {
                butterflies(&p[delay..length], q, sums, differences);
            }
            std::mem::swap(&mut self.stage, &mut self.next);
        }
        for (correlation, sum) in self.correlations.advance(slots).iter_mut().zip(&self.stage[0]) {
            *correlation = sum >> 1;
        }
    }

    /// The first word of the batch, from `first` on, in which a header may have been found.
    #[inline(always)]
    pub fn next_candidate(&self, first: usize) -> Option<usize> {
        let all = self.correlations.all();
        let scores = &all[1 + first * self.slots..all.len() - 1];
        // This has no early exit, and so compiles to vectors.
        if scores.iter().fold(0, |highest, score| score.abs().max(highest)) < self.threshold {
            return None;
        }
        let slot = scores.iter().position(|score| score.abs() >= self.threshold)?;
        Some(first + slot / self.slots)
    }

    /// The header in one `word` of the batch, if any, given the level estimator's best `phase`.
    pub fn verdict(&self, word: usize, phase: usize) -> Option<Detection> {
        self.judge.judge(&self.correlations.all()[word * self.slots..][..self.slots + 2], phase)
    }
}

#[inline(always)]
fn butterflies(late: &[i16], early: &[i16], sums: &mut [i16], differences: &mut [i16]) {
    for ((sum, difference), (late, early)) in
        sums.iter_mut().zip(differences).zip(late.iter().zip(early))
    {
        (*sum, *difference) = (late + early, late - early);
    }
}

/// The stage with this `delay`, and the one with twice that.
#[inline(always)]
fn double_butterflies(
    [p, q]: [&[i16]; 2],
    delay: usize,
    sums: &mut [i16],
    differences: &mut [i16],
) {
    let late = p[3 * delay..].iter().zip(&q[2 * delay..]).map(|(p, q)| p + q);
    let early = p[delay..].iter().zip(q).map(|(p, q)| p - q);
    for ((sum, difference), (late, early)) in sums.iter_mut().zip(differences).zip(late.zip(early))
    {
        (*sum, *difference) = (late + early, late - early);
    }
}
