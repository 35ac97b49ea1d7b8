//! The SIMD kernel for the default equaliser, whose word fills one vector and whose taps and bias
//! fill another.
//!
//! The monitors' verdicts seldom change. So the kernel first adapts through a *burst* of words as
//! the latest verdicts say, in vectors, and then runs the monitors over them, in scalars. Where a
//! verdict changes, the next burst starts.

use std::ops::Range;

use super::arithmetic::{Gradient, Slicer};
use super::input::Input;
use super::rule::{Action, Gate, Scales, Step};
use super::watch::{Watch, magnitudes};
use super::{Outputs, Samples};
use crate::dsp::Coefficients;
use crate::links::pam::Schedule;
use crate::links::pam::equalizer::mse_monitor::{self, MseMonitor};
use crate::links::pam::equalizer::{Equalizer, Status, Update, eye};
use crate::numeric::Tape;
use crate::simd::{Path, Portable, Vectors, WIDTH};

type Array = [i32; WIDTH];

const TAPS: usize = 4;
/// The lanes that the MSE monitor watches.
const WATCHED: usize = 2;
const BURST: usize = 128;
/// The lags that it is built for.
const WEIGHT_LAG: usize = 7;
const FOLD_LAG: usize = 2;

/// A vector of coefficients has the taps, oldest first, and then the bias four times.
#[inline(always)]
fn coefficients(taps: [i32; TAPS], bias: i32) -> Array {
    std::array::from_fn(|at| taps.get(at).copied().unwrap_or(bias))
}

#[derive(Clone, Debug)]
pub struct Kernel {
    block: Equalizer,
    path: Path,
    scales: Scales,
    /// What multiplies the gradients: in training, and after it.
    steps: [Array; 2],
    slicer: Slicer,
    gradient: Gradient,
    input: Input,
    start: Array,
    /// The accumulators after each word, and each word's gain.
    accumulators: Tape<Array>,
    gains: Tape<i32>,
    seen: [Seen; BURST],
    monitor: mse_monitor::model::Model,
    watch: Watch,
    gate: Gate,
}

/// What the monitors need of a word.
#[derive(Clone, Copy, Debug, Default)]
struct Seen {
    /// The magnitudes of the watched lanes' errors.
    sizes: [u32; WATCHED],
    counts: eye::model::Counts,
    /// The targets' signs up to this word.
    signs: u64,
}

/// What the words of a burst do.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Task {
    train: bool,
    is_acquiring: bool,
    action: Action,
}

impl Kernel {
    pub fn fits(block: &Equalizer) -> bool {
        let shape = [block.lanes, block.update_lanes, block.taps, block.spacing];
        let lags = [block.weight_lag(), block.fold_lag()].map(|lag| lag as usize);
        super::general::Kernel::fits(block)
            && (shape, lags) == ([WIDTH, WIDTH, TAPS, 1], [WEIGHT_LAG, FOLD_LAG])
            && MseMonitor::watched(WIDTH) == WATCHED
            && block.update == Update::SignData
            && block.only_slices()
            && !block.starts_blind
            && block.pam.levels <= 4
            && block.error().frac() == MseMonitor::MAGNITUDE.frac()
            // No change, of up to 2^10 times its step, may overflow an accumulator's 32 bits.
            && Self::steps(block).as_flattened().iter().all(|&step| step < 1 << 19)
    }

    fn steps(block: &Equalizer) -> [Array; 2] {
        Step::both(block, &Gradient::new(block)).map(|step| {
            coefficients([1 << step.boost; TAPS], step.bias_gain.try_into().unwrap_or(i32::MAX))
        })
    }

    pub fn new(block: &Equalizer, path: Path) -> Self {
        let (scales, gradient) = (Scales::of(block), Gradient::new(block));
        let taps = std::array::from_fn(|at| block.word().quantize(block.start.taps[TAPS - 1 - at]));
        let (taps, bias) =
            (taps.map(|it| it as i32), block.fine().quantize(block.start.bias) as i32);
        let start = coefficients(taps.map(|it| it << scales.to_weight), bias << scales.to_bias);
        Self {
            block: block.clone(),
            path,
            scales,
            steps: Self::steps(block),
            slicer: Slicer::new(block),
            gradient,
            input: Input::new(block, gradient.sample),
            start,
            accumulators: Tape::new(WEIGHT_LAG + FOLD_LAG, start),
            seen: [Seen::default(); BURST],
            gains: Tape::new(FOLD_LAG, 0),
            monitor: mse_monitor::model::Model::new(&block.monitor()),
            watch: Watch::new(block),
            gate: Gate::new(block),
        }
    }

    pub fn coefficients(&self) -> Coefficients<f64> {
        let (all, Scales { to_weight, to_bias, .. }) = (self.accumulators.all(), self.scales);
        let (next, word) = (all[all.len() - WEIGHT_LAG], self.block.word());
        Coefficients {
            taps: next[..TAPS]
                .iter()
                .rev()
                .map(|&it| word.real((it >> to_weight).into()))
                .collect(),
            bias: self.block.fine().real((next[TAPS] >> to_bias).into()),
            ..Coefficients::default()
        }
    }

    /// See [`super::Model::run`].
    pub fn run(
        &mut self,
        samples: Samples,
        schedule: &Schedule,
        sent: &[u8],
        outputs: &mut Outputs,
        mut proceed: impl FnMut(Status) -> bool,
    ) -> usize {
        let words = samples.gains.len();
        self.path.run(
            #[inline(always)]
            || self.input.load(samples, schedule.train.then_some(sent)),
        );
        self.gains.advance(words).copy_from_slice(samples.gains);
        self.accumulators.advance(words);
        let (rule, mut taken) = (Gate::rule(&self.block, schedule), 0);
        while taken < words {
            let longest = if self.gate.is_settled() { BURST } else { 1 };
            let burst = taken..words.min(taken + longest);
            let (train, is_acquiring, action) =
                (schedule.train, schedule.acquiring, self.gate.action(rule));
            self.adapt(burst.clone(), Task { train, is_acquiring, action }, outputs);
            let (kept, goes_on) = match (schedule.adapt, schedule.train) {
                (true, false) => self.judge(burst.len(), (true, false), &mut proceed),
                modes => self.judge(burst.len(), modes, &mut proceed),
            };
            taken += kept;
            let targets = if schedule.train { &self.input.targets } else { &outputs.early };
            self.watch.last_level = targets[taken * WIDTH - 1];
            self.watch.signs = self.seen[kept - 1].signs;
            if !goes_on {
                break;
            }
        }
        self.input.truncate(taken * WIDTH);
        self.gains.truncate(taken);
        self.accumulators.truncate(taken);
        taken
    }

    /// Runs the monitors on up to `count` words of a burst. Returns the words that stand, and
    /// whether the run goes on.
    #[inline(always)]
    fn judge(
        &mut self,
        count: usize,
        (adapt, train): (bool, bool),
        proceed: &mut impl FnMut(Status) -> bool,
    ) -> (usize, bool) {
        let (mut monitor, mut eye) = (self.monitor.clone(), self.watch.eye);
        let usual = self.gate.newest();
        let (mut kept, mut goes_on, mut flags) = (0, true, usual);
        for seen in &self.seen[..count] {
            let counts = eye::model::Counts {
                wrong: if train { seen.counts.wrong } else { 0 },
                ..seen.counts
            };
            let status = Status {
                error: monitor.watch_sizes(seen.sizes.iter().map(|&it| it as usize), adapt, train),
                eye: eye.judge(counts, adapt),
            };
            (kept, goes_on, flags) = (kept + 1, proceed(status), Gate::flags_of(status));
            if !goes_on || flags != usual {
                break;
            }
        }
        (self.monitor, self.watch.eye) = (monitor, eye);
        self.gate.repeat(kept - 1);
        self.gate.take(flags);
        (kept, goes_on)
    }

    #[inline(never)]
    fn adapt(&mut self, burst: Range<usize>, task: Task, outputs: &mut Outputs) {
        match self.path {
            Path::Portable => self.words(Portable, burst, task, outputs),
            #[cfg(target_arch = "x86_64")]
            Path::Avx2(s) => s.run(
                #[inline(always)]
                || self.specialized(s, burst, task, outputs),
            ),
            // The same vectors, with twice the registers.
            #[cfg(target_arch = "x86_64")]
            Path::Avx512(wide) => wide.run(
                #[inline(always)]
                || self.specialized(wide.narrow(), burst, task, outputs),
            ),
        }
    }

    /// Most words are payload that updates. Constants give those a loop of their own.
    #[inline(always)]
    fn specialized<S: Vectors>(
        &mut self,
        s: S,
        burst: Range<usize>,
        task: Task,
        outputs: &mut Outputs,
    ) {
        const PAYLOAD: Task = Task { train: false, is_acquiring: false, action: Action::Update };
        match task {
            PAYLOAD => self.words(s, burst, PAYLOAD, outputs),
            _ => self.words(s, burst, task, outputs),
        }
    }

    #[inline(always)]
    fn words<S: Vectors>(
        &mut self,
        s: S,
        burst: Range<usize>,
        Task { train, is_acquiring, action }: Task,
        outputs: &mut Outputs,
    ) {
        let (first, count) = (burst.start, burst.len());
        let (scales, slicer, mut watch) = (self.scales, self.slicer.of_four(), self.watch);
        let (gradient, levels) = (self.gradient.as_sign_data(), s.load(&scales.targets[0]));
        let steps = s.load(&self.steps[usize::from(!train && !is_acquiring)]);
        let from = |values, skipped: usize| vectors(values, first * WIDTH + skipped, count);
        let (window, regressors) = (self.input.planes()[0], &self.input.regressors[..]);
        let samples = [from(window, 0), from(window, 1), from(window, 2), from(window, 3)];
        let (met, known) =
            ([from(regressors, 0), from(regressors, 2)], from(&self.input.targets, 0));
        let [estimates, early] = [&mut outputs.estimates, &mut outputs.early]
            .map(|values| &mut values.as_chunks_mut::<WIDTH>().0[first..][..count]);
        let (gains, seen) = (&self.gains.all()[first..][..count], &mut self.seen[..count]);
        let history = &mut self.accumulators.all_mut()[first..][..count + WEIGHT_LAG + FOLD_LAG];
        let newest = if action == Action::Restart {
            &self.start
        } else {
            &history[WEIGHT_LAG + FOLD_LAG - 1]
        };
        let (mut accumulators, mut last) = (s.load(newest), s.splat(watch.last_level));

        // From samples to an update is a long chain, of which a processor overlaps few. So each
        // pass takes a step on five different words, as a hardware pipeline would.
        let (mut estimate, mut error, mut factors) = (s.splat(0), s.splat(0), [s.splat(0); 2]);
        let (mut changes, mut updates) = (s.splat(0), [false; 2]);
        for pass in 0..count + 4 {
            let word_at = |step: usize| Some(pass.wrapping_sub(step)).filter(|&word| word < count);
            if let Some(word) = word_at(4) {
                if updates[1] {
                    accumulators = scales.accumulator.add_within(s, accumulators, changes);
                }
                history[word + WEIGHT_LAG + FOLD_LAG] = s.array(accumulators);
            }
            if let Some(word) = word_at(3) {
                changes = s.multiply(correlate(s, factors, [&met[0][word], &met[1][word]]), steps);
            }
            factors = paired(s, &gradient, error);
            updates = [action == Action::Update && !watch.repeats(s), updates[0]];
            if let Some(word) = word_at(1) {
                let decided = slicer.decide(s, estimate);
                (estimates[word], early[word]) = (s.array(estimate), s.array(decided));
                let target = if train { s.load(&known[word]) } else { decided };
                let coarse = s.shift_right(estimate, s.splat(scales.to_error & 31));
                error = scales.error.saturate(s, s.sub(s.look_up(levels, target), coarse));

                let sizes = s.array(magnitudes(s, error));
                let [wrong, far] = watch.count(s, (error, target), WIDTH, train);
                let constant = s.signs(s.equal(target, last)) == u8::MAX;
                last = s.look_up(target, s.splat(WIDTH as i32 - 1));
                watch.take_signs(watch.signs_of(s, target), WIDTH);
                seen[word] = Seen {
                    sizes: std::array::from_fn(|lane| sizes[lane] as u32),
                    counts: eye::model::Counts { wrong, far, constant },
                    signs: watch.signs,
                };
            }
            if let Some(word) = word_at(0) {
                let taps = folded(s, &scales, &history[word], gains[word]);
                let bias = history[word + FOLD_LAG][TAPS] >> scales.to_bias << scales.to_estimate;
                let product = |tap: usize| {
                    let places = coefficients([tap as i32; TAPS], (tap + TAPS) as i32);
                    s.multiply(s.load(&samples[tap][word]), s.look_up(taps, s.load(&places)))
                };
                let sum = s.add(s.add(product(0), product(1)), s.add(product(2), product(3)));
                estimate =
                    s.shift_right(s.add(sum, s.splat(bias)), s.splat(scales.to_estimate & 31));
            }
        }
    }
}

/// So many vectors of `values`, from the `first` value on.
#[inline(always)]
fn vectors(values: &[i32], first: usize, count: usize) -> &[Array] {
    &values[first..].as_chunks().0[..count]
}

/// The taps of some `accumulators` times the `gain`, at the scale of the filter's sum, in each half.
#[inline(always)]
fn folded<S: Vectors>(s: S, scales: &Scales, accumulators: &Array, gain: i32) -> S::Vector {
    let twice = s.load(&std::array::from_fn(|at| accumulators[at % TAPS]));
    let products = s.multiply(s.shift_right(twice, s.splat(scales.to_weight)), s.splat(gain));
    s.shift_left(s.shift_right(products, s.splat(scales.to_folded)), s.splat(scales.to_top))
}

/// The `errors`' factors in pairs: of lanes 0 and 1 in a low half and of 4 and 5 in a high half,
/// and then the same for the other lanes.
#[inline(always)]
fn paired<S: Vectors>(s: S, gradient: &Gradient, errors: S::Vector) -> [S::Vector; 2] {
    let firsts = s.load(&[1, 0, 1, 0, 1, 0, 1, 0]);
    let ([[a, b, c, d], _], _) = gradient.factors(s, errors, s.splat(-1), firsts);
    [s.load(&coefficients([a; TAPS], c)), s.load(&coefficients([b; TAPS], d))]
}

/// The gradient of each coefficient. `met` has the regressors from lane 0 on, and from lane 2 on.
#[inline(always)]
fn correlate<S: Vectors>(s: S, [first, second]: [S::Vector; 2], met: [&Array; 2]) -> S::Vector {
    let of_taps = s.add(s.dot_halves(s.load(met[0]), first), s.dot_halves(s.load(met[1]), second));
    let ones = s.splat(0x1_0001);
    s.add_halves(of_taps, s.add(s.dot_halves(ones, first), s.dot_halves(ones, second)))
}
