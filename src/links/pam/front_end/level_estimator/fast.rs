//! The fast model of the level estimator.

use std::array::from_fn;

use super::model::Reading;
use super::{LevelEstimator, Span};
use crate::numeric::{Rounding, Tape, ceil_log2};
use crate::simd::{WIDTH, end_pass};

/// The most samples in a symbol.
const MOST_PHASES: usize = 8;

/// Keeps wrapping cumulative sums since reset: a window's total is the difference of two.
#[derive(Clone, Debug)]
pub struct Model {
    block: LevelEstimator,
    probes: Vec<usize>,
    span: Span,
    stride: usize,
    lag: usize,
    baseline_words: usize,
    baseline_reciprocal: (i64, i32),
    /// Cumulative sums at each word's end: of the first phase, and of each phase's magnitudes. With
    /// `by_power`, the lead of the first phase's power over the second's follows those two.
    totals: Tape<i32>,
    magnitudes: Tape<[i32; MOST_PHASES]>,
    /// Each sum of the batch, less its baseline.
    deviations: Vec<i32>,
    /// The level estimate at each word of the batch.
    pub levels: Vec<i64>,
}

impl Model {
    pub fn new(block: &LevelEstimator) -> Self {
        let (span, baseline) = (block.span(), block.baseline_span());
        Self {
            block: *block,
            probes: block.probes(),
            span,
            stride: block.stride(),
            lag: block.baseline_lag() as usize,
            baseline_words: baseline.words,
            baseline_reciprocal: baseline.reciprocal(),
            totals: Tape::new(span.words + block.baseline_lag() as usize, 0),
            magnitudes: Tape::new(span.words, [0; MOST_PHASES]),
            deviations: Vec::new(),
            levels: Vec::new(),
        }
    }

    /// Takes the sums of a batch of whole words. For each symbol and then each of its `PROBES`,
    /// `slices` gets 1 if the sum is at or above the baseline, and else -1.
    #[inline(always)]
    pub fn run<const PHASES: usize, const PROBES: usize>(
        &mut self,
        sums: &[i32],
        slices: &mut [i16],
    ) {
        debug_assert!(self.probes.iter().copied().eq((0..PROBES).map(|at| at * PHASES / PROBES)));
        // The usual widths as constants, so that the loops over a word unroll.
        match (self.block.lanes, self.stride) {
            (8, 2) if PHASES == 4 => self.measure::<PHASES, PROBES>(sums, 8, 2, slices),
            (9, 1) if PHASES == 2 => self.measure::<PHASES, PROBES>(sums, 9, 1, slices),
            (lanes, stride) => self.measure::<PHASES, PROBES>(sums, lanes, stride, slices),
        }
    }

    #[inline(always)]
    fn measure<const PHASES: usize, const PROBES: usize>(
        &mut self,
        sums: &[i32],
        lanes: usize,
        stride: usize,
        slices: &mut [i16],
    ) {
        let (count, span) = (sums.len() / (lanes * PHASES), self.span.words);
        let coarse_frac = self.block.coarse_frac();
        let dropped = self.block.sum.frac() - coarse_frac;
        let (reciprocal, reciprocal_frac) = self.baseline_reciprocal;
        self.totals.advance(count);
        self.magnitudes.advance(count);
        let (totals, magnitudes) = (self.totals.all_mut(), self.magnitudes.all_mut());

        let words = sums.as_chunks::<PHASES>().0.chunks_exact(lanes);
        let mut total = totals[span + self.lag - 1];
        for (kept, word) in totals[span + self.lag..].iter_mut().zip(words) {
            total = total.wrapping_add(word.iter().map(|symbol| symbol[0]).sum());
            *kept = total;
            end_pass();
        }

        let ends = totals[span..].iter().zip(&totals[span - self.baseline_words..]);
        let baselines = ends.map(|(now, then)| {
            ((i64::from(now.wrapping_sub(*then)) * reciprocal) >> (dropped + reciprocal_frac))
                as i32
        });
        // Each step is a loop of its own, which is what lets it become vectors.
        self.deviations.resize(sums.len(), 0);
        let words =
            self.deviations.chunks_exact_mut(lanes * PHASES).zip(sums.chunks_exact(lanes * PHASES));
        for ((deviations, sums), baseline) in words.zip(baselines) {
            let deviation = |sum: i32| (sum >> dropped) - baseline;
            let ((vectors, rest), (of, of_rest)) =
                (deviations.as_chunks_mut::<WIDTH>(), sums.as_chunks());
            vectors.iter_mut().zip(of).for_each(|(to, &sums)| *to = sums.map(deviation));
            rest.iter_mut().zip(of_rest).for_each(|(to, &sum)| *to = deviation(sum));
            end_pass();
        }
        let sign = |deviation: i32| (deviation >> 31) as i16 | 1;
        if PHASES == 2 * PROBES {
            let pairs = self.deviations.as_chunks::<2>().0;
            slices.iter_mut().zip(pairs).for_each(|(slice, pair)| *slice = sign(pair[0]));
        } else {
            let symbols = self.deviations.as_chunks::<PHASES>().0;
            for (slices, symbol) in slices.as_chunks_mut::<PROBES>().0.iter_mut().zip(symbols) {
                *slices = from_fn(|at| sign(symbol[at * PHASES / PROBES]));
            }
        }

        let mut running: [i32; PHASES] = from_fn(|phase| magnitudes[span - 1][phase]);
        let mut lead = magnitudes[span - 1][2];
        let words = self.deviations.as_chunks::<PHASES>().0.chunks_exact(lanes);
        for (kept, word) in magnitudes[span..].iter_mut().zip(words) {
            // Whole arrays, by value, so that a symbol's phases become one vector.
            for symbols in word.chunks(stride) {
                let sizes = symbols[0].map(|deviation| deviation ^ (deviation >> 31));
                running = from_fn(|at| running[at].wrapping_add(sizes[at]));
                if let [first, second] = sizes[..] {
                    lead = lead.wrapping_add((first - second) * (first + second));
                }
            }
            if PHASES == 2 {
                kept[2] = lead;
            }
            kept[..PHASES].copy_from_slice(&running);
            end_pass();
        }

        let level = LevelEstimator::LEVEL;
        let excess = coarse_frac + ceil_log2(span * lanes / stride) as i32 - level.frac();
        let (down, up, most) = (excess.max(0), (-excess).max(0), level.max() as i32);
        self.levels.resize(count, 0);
        for (level, (now, then)) in
            self.levels.iter_mut().zip(magnitudes[span..].iter().zip(&*magnitudes))
        {
            let highest = (0..PHASES).fold(0, |most, at| now[at].wrapping_sub(then[at]).max(most));
            *level = (highest >> down << up).min(most).into();
            end_pass();
        }
    }

    /// The mean, level and best phase at one `word` of the batch.
    pub fn reading(&self, word: usize) -> Reading {
        let (totals, magnitudes, end) =
            (self.totals.all(), self.magnitudes.all(), word + self.span.words);
        let magnitude =
            |&phase: &usize| magnitudes[end][phase].wrapping_sub(magnitudes[word][phase]);
        let (reciprocal, frac) = self.span.reciprocal();
        let total = totals[end + self.lag].wrapping_sub(totals[word + self.lag]);
        let dropped = self.block.sum.frac() + frac - self.block.mean.frac();
        let mean = Rounding::Floor.shift(i64::from(total) * reciprocal, dropped);
        Reading {
            mean: self.block.mean.saturate(mean + self.block.shortfall),
            level: self.levels[word],
            phase: match self.block.by_power {
                true => usize::from(magnitude(&2) < 0),
                // On a tie, the lowest phase.
                false => (0..self.block.phases).rev().max_by_key(magnitude).unwrap_or(0),
            },
        }
    }
}
