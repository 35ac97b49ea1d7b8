//! The compact kernel's loop over a burst of words. It takes two words at a time, a *pair*.

use std::array::from_fn;
use std::ops::Range;

use super::{Array, BURST, FOLD_LAG, Kernel, TAPS, WEIGHT_LAG, coefficients};
use crate::links::pam::equalizer::Action;
use crate::links::pam::equalizer::fast::Outputs;
use crate::links::pam::equalizer::fast::arithmetic::{Gradient, magnitudes};
use crate::links::pam::equalizer::fast::rule::Scales;
use crate::simd::{Doubles, Elements, Path, Portable, Twice, Vectors, WIDTH};

/// What the words of a burst do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Task {
    pub train: bool,
    pub is_acquiring: bool,
    pub action: Action,
}

/// What the monitors need of each word of a burst.
#[derive(Clone, Debug)]
pub struct Seen {
    /// The errors' magnitudes.
    pub sizes: [Array; BURST],
    /// A bit for each lane: its error is wrong; it is far; its target is positive; and that target
    /// is the one that ended the word before.
    pub wrong: [u8; BURST],
    pub far: [u8; BURST],
    pub positive: [u8; BURST],
    pub unchanged: [u8; BURST],
}

impl Seen {
    pub fn new() -> Self {
        let none = [0; BURST];
        let sizes = [[0; WIDTH]; BURST];
        Self { sizes, wrong: none, far: none, positive: none, unchanged: none }
    }
}

impl Kernel {
    /// Filters and adapts through a `burst`, and perhaps through one word more.
    #[inline(never)]
    pub(super) fn adapt(&mut self, burst: Range<usize>, task: Task, outputs: &mut Outputs) {
        match self.path {
            Path::Portable => self.pairs(Twice(Portable), burst, task, outputs),
            #[cfg(target_arch = "x86_64")]
            Path::Avx2(s) => s.run(
                #[inline(always)]
                || self.specialized(Twice(s), burst, task, outputs),
            ),
            #[cfg(target_arch = "x86_64")]
            Path::Avx512(s) => s.run(
                #[inline(always)]
                || self.specialized(s, burst, task, outputs),
            ),
        }
    }

    /// Most words are payload that updates. Constants give those a loop of their own.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn specialized<S: Doubles>(&mut self, s: S, burst: Range<usize>, task: Task, to: &mut Outputs) {
        const PAYLOAD: Task = Task { train: false, is_acquiring: false, action: Action::Update };
        match task {
            PAYLOAD => self.pairs(s, burst, PAYLOAD, to),
            _ => self.pairs(s, burst, task, to),
        }
    }

    #[inline(always)]
    fn pairs<S: Doubles>(&mut self, s: S, burst: Range<usize>, task: Task, outputs: &mut Outputs) {
        const HISTORY: usize = WEIGHT_LAG + FOLD_LAG;
        let (Task { train, is_acquiring, action }, narrow) = (task, s.narrow());
        let (first, count) = (burst.start, burst.len().div_ceil(2).min(BURST / 2));
        let (scales, slicer, mut watch) = (self.scales, self.slicer.of_four(), self.watch);
        let (gradient, levels) = (self.gradient.as_sign_data(), s.load(&[scales.targets[0]; 2]));
        let steps = s.load(&[self.steps[usize::from(!train && !is_acquiring)]; 2]);

        let from = |values, skipped: usize| pairs_of(values, first * WIDTH + skipped, count);
        let (window, regressors) = (self.input.planes()[0], &self.input.regressors[..]);
        let samples = [from(window, 0), from(window, 1), from(window, 2), from(window, 3)];
        let met = [from(regressors, 0), from(regressors, 2)];
        let known = from(&self.input.targets, 0);
        let estimates = pairs_mut(&mut outputs.estimates.as_chunks_mut().0[first..], count);
        let early = pairs_mut(&mut outputs.early.as_chunks_mut().0[first..], count);
        let gains = &self.gains.all()[first..].as_chunks::<2>().0[..count];
        let history = &mut self.accumulators.all_mut()[first..][..2 * count + HISTORY];
        let Seen { sizes, wrong, far, positive, unchanged } = &mut *self.seen;
        let (sizes, wrong) = (pairs_mut(sizes, count), pairs_mut(wrong, count));
        let (far, positive) = (pairs_mut(far, count), pairs_mut(positive, count));
        let unchanged = pairs_mut(unchanged, count);

        let newest = if action == Action::Restart { &self.start } else { &history[HISTORY - 1] };
        let (mut accumulators, mut last) = (narrow.load(newest), narrow.splat(watch.last_level));
        // From samples to an update is a long chain, of which a processor overlaps few. So each
        // pass takes a step on three different pairs, as a hardware pipeline would.
        let (mut estimate, mut error, mut repeats) = (s.splat(0), s.splat(0), [false; 2]);
        for pass in 0..count + 2 {
            let pair_at = |step: usize| Some(pass.wrapping_sub(step)).filter(|&pair| pair < count);
            if let Some(pair) = pair_at(2) {
                let sums = correlate(s, &gradient, error, [&met[0][pair], &met[1][pair]]);
                for (word, changes) in s.split(s.multiply(sums, steps)).into_iter().enumerate() {
                    if action == Action::Update && !repeats[word] {
                        accumulators = scales.accumulator.add_within(narrow, accumulators, changes);
                    }
                    history[2 * pair + word + HISTORY] = narrow.array(accumulators);
                }
            }
            if let Some(pair) = pair_at(1) {
                let decided = slicer.decide(s, estimate);
                (estimates[pair], early[pair]) = (s.arrays(estimate), s.arrays(decided));
                let target = if train { s.load(&known[pair]) } else { decided };
                let coarse = s.shift_right(estimate, s.splat(scales.to_error & 31));
                error = scales.error.saturate(s, s.sub(s.look_up(levels, target), coarse));

                sizes[pair] = s.arrays(magnitudes(s, error));
                far[pair] = s.signs(watch.far(s, error));
                if train {
                    wrong[pair] = s.signs(watch.wrong(s, error, target));
                }
                let ends = s.split(s.look_up(target, s.splat(WIDTH as i32 - 1)));
                unchanged[pair] = s.signs(s.equal(target, s.join([last, ends[0]])));
                (last, positive[pair]) = (ends[1], s.signs(watch.positive(s, target)));
                repeats = watch.take_pair(s, positive[pair]);
            }
            if let Some(pair) = pair_at(0) {
                let earlier = &history[2 * pair..][..FOLD_LAG + 2];
                let taps = folded(s, &scales, [&earlier[0], &earlier[1]], gains[pair]);
                let biases = s.load(&[earlier[FOLD_LAG], earlier[FOLD_LAG + 1]]);
                let biases = s.shift_right(biases, s.splat(scales.to_bias & 31));
                let to_estimate = s.splat(scales.to_estimate & 31);
                let mut sum = s.splat(0);
                for (tap, samples) in samples.iter().enumerate() {
                    let chosen = s.look_up(taps, in_halves(s, tap as i32));
                    sum = s.add(sum, s.multiply(s.load(&samples[pair]), chosen));
                }
                let bias = s.shift_left(s.look_up(biases, s.splat(TAPS as i32)), to_estimate);
                estimate = s.shift_right(s.add(sum, bias), to_estimate);
            }
        }
    }
}

/// So many pairs of words of `values`, from the `first` value on.
#[inline(always)]
fn pairs_of(values: &[i32], first: usize, count: usize) -> &[[Array; 2]] {
    &values[first..].as_chunks().0.as_chunks().0[..count]
}

#[inline(always)]
fn pairs_mut<T>(words: &mut [T], count: usize) -> &mut [[T; 2]] {
    &mut words.as_chunks_mut().0[..count]
}

/// The indices that fill each half of a group with its own element at this `place`.
#[inline(always)]
fn in_halves<S: Doubles>(s: S, place: i32) -> S::Vector {
    s.load(&[coefficients([place; TAPS], place + TAPS as i32); 2])
}

/// Each word's taps times its gain, at the scale of the filter's sum, in both halves of its group.
#[inline(always)]
fn folded<S: Doubles>(s: S, scales: &Scales, words: [&Array; 2], gains: [i32; 2]) -> S::Vector {
    let taps =
        s.look_up(s.load(&[*words[0], *words[1]]), s.load(&[from_fn(|at| (at % TAPS) as i32); 2]));
    let weights = s.shift_right(taps, s.splat(scales.to_weight & 31));
    let gains = s.join([s.narrow().splat(gains[0]), s.narrow().splat(gains[1])]);
    let products = s.shift_right(s.multiply(weights, gains), s.splat(scales.to_folded & 31));
    s.shift_left(products, s.splat(scales.to_top & 31))
}

/// The gradient of each coefficient. `met` has the regressors from lane 0 on, and from lane 2 on.
#[inline(always)]
fn correlate<S: Doubles>(
    s: S,
    gradient: &Gradient,
    errors: S::Vector,
    met: [&[Array; 2]; 2],
) -> S::Vector {
    let factors = gradient.coarse_factors(s, errors, s.load(&[[1, 0, 1, 0, 1, 0, 1, 0]; 2]));
    let next = s.look_up(factors, s.load(&[[1, 1, 3, 3, 5, 5, 7, 7]; 2]));
    let packed = s.or(s.and(factors, s.splat(0xffff)), s.shift_left(next, s.splat(16)));
    // A group's low half takes lanes 0 to 3, and its high half, four samples on, the rest.
    let [first, second] = [s.look_up(packed, in_halves(s, 0)), s.look_up(packed, in_halves(s, 2))];
    let of_taps = s.add(s.dot_halves(s.load(met[0]), first), s.dot_halves(s.load(met[1]), second));
    let ones = s.splat(0x1_0001);
    s.add_halves(of_taps, s.add(s.dot_halves(ones, first), s.dot_halves(ones, second)))
}
