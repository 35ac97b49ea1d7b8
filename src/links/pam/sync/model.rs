//! The golden model of the frame synchroniser: a plain count of agreeing bits.

use super::Synchronizer;
use crate::links::pam::RunTimeRegisters;
use crate::numeric::Delay;

/// A detected header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detection {
    /// See [`Synchronizer::end_lane`].
    pub end_lane: i64,
    pub inverted: bool,
    /// The score reaches [`Synchronizer::certain_threshold`].
    pub certain: bool,
}

#[derive(Clone, Debug)]
pub struct Model {
    block: Synchronizer,
    thresholds: (i64, i64),
    /// The header and, for each probe, the latest bits; the newest is bit 0 of element 0.
    pattern: Vec<u32>,
    latest: Vec<Vec<u32>>,
    waiting: Delay<bool>,
    /// Matching bits minus half the length: two slots of history, then each slot of this word.
    correlations: Vec<i64>,
}

impl Model {
    pub fn new(block: &Synchronizer) -> Self {
        let header = block.header;
        let mut pattern = vec![0; header.correlated() / 32];
        for index in 0..header.length {
            push_bit(&mut pattern, header.is_high(index));
        }
        Self {
            thresholds: (block.threshold(), block.certain_threshold()),
            latest: vec![vec![0; pattern.len()]; block.probes.len()],
            pattern,
            waiting: Delay::new((block.wait * block.slots()) as u32, false),
            correlations: vec![0; 2 + block.slots()],
            block: block.clone(),
        }
    }

    pub fn set_registers(&mut self, registers: &RunTimeRegisters) {
        self.thresholds.0 =
            if registers.header == 0 { self.block.threshold() } else { registers.header };
    }

    /// Takes one word of sliced bits, and the level estimator's best phase.
    pub fn step(&mut self, slices: &[bool], phase: usize) -> Option<Detection> {
        let probes = self.block.probes.len();
        let half = self.block.header.correlated() as i64 / 2;
        self.correlations.copy_within(slices.len().., 0);
        for (slot, &slice) in slices.iter().enumerate() {
            let latest = &mut self.latest[slot % probes];
            push_bit(latest, self.waiting.shift(slice));
            let differing = latest.iter().zip(&self.pattern).map(|(a, b)| (a ^ b).count_ones());
            self.correlations[2 + slot] = half - i64::from(differing.sum::<u32>());
        }
        self.judge(&self.correlations, phase)
    }

    /// The first header in a word's `correlations`, which begin with two slots of history; or the
    /// first certain one, if [`Synchronizer::prefers_certain`].
    pub fn judge<T: Copy + Into<i64>>(
        &self,
        correlations: &[T],
        phase: usize,
    ) -> Option<Detection> {
        let (threshold, certain_threshold) = self.thresholds;
        let mut peaks = correlations.windows(3).zip(-1..).filter_map(|(around, slot)| {
            let [before, score, after] = [0, 1, 2].map(|at| around[at].into().abs());
            (score >= threshold && score > before && score >= after).then(|| Detection {
                end_lane: self.nearest_lane(
                    slot,
                    if score == after { slot + 1 } else { slot },
                    phase,
                ),
                inverted: around[1].into() < 0,
                certain: score >= certain_threshold,
            })
        });
        let first = peaks.next()?;
        let is_final = first.certain || !self.block.prefers_certain();
        Some(if is_final { first } else { peaks.find(|peak| peak.certain).unwrap_or(first) })
    }

    /// The lane whose sum at `phase` is nearest to the midpoint of two slots; ties go earlier.
    fn nearest_lane(&self, first: i64, last: i64, phase: usize) -> i64 {
        let (probes, phases) = (self.block.probes.len() as i64, self.block.phases as i64);
        let time = |slot: i64| {
            slot.div_euclid(probes) * phases
                + self.block.probes[slot.rem_euclid(probes) as usize] as i64
        };
        (time(first) + time(last) - 2 * phase as i64 + phases - 1).div_euclid(2 * phases)
    }
}

fn push_bit(bits: &mut [u32], bit: bool) {
    let mut carry = u32::from(bit);
    for word in bits {
        (*word, carry) = ((*word << 1) | carry, *word >> 31);
    }
}
