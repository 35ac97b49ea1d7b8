//! The fast model of the interpolator. The sums do not depend on the position, so a batch has all
//! of its own before the first word is interpolated.

use super::Interpolator;
use crate::numeric::Tape;
use crate::simd::WIDTH;

const ONE: usize = 1 << Interpolator::POSITION_FRAC;

#[derive(Clone, Debug)]
pub struct Model {
    block: Interpolator,
    /// For each value of a group, its time in the sums at a position of 0.
    times: Vec<usize>,
    /// The fraction bits that the parabolic term adds; and the output's shifts and rails.
    bend_bits: i32,
    shifts: [i32; 2],
    rails: [i64; 2],
    /// Whether it is linear, and its values are two samples apart.
    is_even: bool,
    samples: Tape<i32>,
    /// The sum that starts at each sample of the batch and its history.
    sums: Vec<i32>,
}

impl Model {
    pub fn new(block: &Interpolator) -> Self {
        let before_first = block.history() + 1 - block.phases - block.reach() - block.summed;
        let time = |index| before_first * ONE - block.half_samples_early(index) * ONE / 2;
        let bend_bits = block.bend_bits();
        let frac = block.sample().frac() + block.sum_shift() + Interpolator::POSITION_FRAC;
        let (output, dropped) = (block.output(), frac + bend_bits - block.output().frac());
        Self {
            block: *block,
            times: (0..block.group).map(time).collect(),
            bend_bits,
            shifts: [dropped.max(0), (-dropped).max(0)],
            rails: [output.min() as i64, output.max() as i64],
            is_even: bend_bits == 0 && block.phases == 2 * block.group,
            samples: Tape::new(block.history(), 0),
            sums: Vec::new(),
        }
    }

    /// Starts a batch of whole words.
    #[inline(always)]
    pub fn load<T: Copy + Into<i64>>(&mut self, codes: &[T]) {
        for (sample, &code) in self.samples.advance(codes.len()).iter_mut().zip(codes) {
            *sample = code.into() as i32;
        }
        let samples = self.samples.all();
        self.sums.clear();
        self.sums.extend_from_slice(&samples[self.block.summed - 1..]);
        for first in 0..self.block.summed - 1 {
            self.sums.iter_mut().zip(&samples[first..]).for_each(|(sum, sample)| *sum += sample);
        }
    }

    /// Writes the last groups of one `word` of the batch, as many as `values` holds.
    #[inline(always)]
    pub fn interpolate(&self, word: usize, position: i64, values: &mut [i32]) {
        let (Interpolator { lanes, phases, group, .. }, [down, up]) = (self.block, self.shifts);
        let narrow =
            |exact: i64| (exact >> down << up).max(self.rails[0]).min(self.rails[1]) as i32;
        let first_lane = word * lanes + lanes + 1 - values.len() / group;
        if self.is_even {
            let time = self.times[0] + position as usize;
            let (sums, late) =
                (&self.sums[time / ONE + first_lane * phases..], (time % ONE) as i32);
            return self.between_pairs(sums, late, values);
        }
        for (index, time) in self.times.iter().enumerate() {
            let time = time + position as usize;
            let (mut before, late) = (time / ONE + first_lane * phases, (time % ONE) as i64);
            let early = ONE as i64 - late;
            let arch = self.block.bend.map_or(0, |bend| bend.weight) * early * late;
            for value in values.iter_mut().skip(index).step_by(group) {
                let sum = |at: usize| i64::from(self.sums[at]);
                let (left, right) = (sum(before), sum(before + 1));
                let mut exact = early * left + late * right;
                if self.bend_bits > 0 {
                    let bend = left + right - sum(before - 1) - sum(before + 2);
                    exact = (exact << self.bend_bits) + arch * bend;
                }
                *value = narrow(exact);
                before += phases;
            }
        }
    }

    /// The same where each value lies `late` in the next pair of `sums`, which becomes vectors.
    #[inline(always)]
    fn between_pairs(&self, sums: &[i32], late: i32, values: &mut [i32]) {
        let ([down, up], [least, most]) = (self.shifts, self.rails.map(|rail| rail as i32));
        let narrow = |&[left, right]: &[i32; 2]| {
            (((ONE as i32 - late) * left + late * right) >> down << up).max(least).min(most)
        };
        let (vectors, rest) = values.as_chunks_mut::<WIDTH>();
        let (first, last) = sums.as_chunks::<2>().0.split_at(vectors.len() * WIDTH);
        for (vector, pairs) in vectors.iter_mut().zip(first.as_chunks::<WIDTH>().0) {
            *vector = std::array::from_fn(|at| narrow(&pairs[at]));
        }
        rest.iter_mut().zip(last).for_each(|(value, pair)| *value = narrow(pair));
    }
}
