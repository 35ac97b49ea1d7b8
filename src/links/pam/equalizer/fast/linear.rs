//! The SIMD kernel of a linear equaliser: it filters eight lanes, or updates eight taps, at a time.

use super::arithmetic::{Gradient, Rails, Slicer};
use super::watch::{Tally, Watch};
use crate::dsp::{Coefficients, Pam};
use crate::links::pam::Schedule;
use crate::links::pam::detector::Choice;
use crate::links::pam::equalizer::mse_monitor::{self, MseMonitor};
use crate::links::pam::equalizer::{Equalizer, Status};
use crate::numeric::Tape;
use crate::simd::{Path, Portable, Vectors, WIDTH};

type Array = [i32; WIDTH];
/// A run's estimates and decisions.
type Outputs<'a> = (&'a mut [i32], &'a mut [i32]);

/// Taps are kept oldest first, as their samples lie in the window.
#[derive(Clone, Debug)]
pub struct Linear {
    block: Equalizer,
    path: Path,
    slicer: Slicer,
    gradient: Gradient,
    /// It ends in padding, which vectors that reach past the last lane or tap read.
    window: Tape<i32>,
    /// Each sample's factor for the update in the low 16 bits, and the next sample's in the high.
    regressors: Vec<i32>,
    /// The levels that were sent.
    targets: Vec<i32>,
    /// For each lane, -1 if it updates.
    updating: Vec<Array>,
    errors: Vec<Array>,
    /// The errors' factors for the update, two lanes per element: the low parts, then the high.
    factors: Vec<[[i32; WIDTH / 2]; 2]>,
    /// The accumulators of the taps and the bias, and their initial values.
    accumulators: (Vec<Array>, i64),
    start: (Vec<Array>, i64),
    /// A ring of the coefficients on their way to the filter. A tap's high half is zero.
    taps: Vec<Array>,
    biases: Vec<i32>,
    oldest: usize,
    monitor: mse_monitor::model::Model,
    watch: Watch,
    /// Two bits of each recent status, the newest lowest.
    flags: u64,
}

const TRUSTED: u64 = 1;
const DIVERGED: u64 = 2;
const PADDING: usize = 2 * WIDTH;

impl Linear {
    /// Whether samples and taps fit 16 bits, and an accumulator and its increment 32.
    pub fn fits(block: &Equalizer) -> bool {
        let is_linear = block.kernels.is_empty() && block.feedback_taps == 0;
        is_linear
            && block.detector == Choice::Slicer
            && block.spacing == 1
            && block.precision <= 16
            && block.accumulator().width() <= 30
    }

    pub fn new(block: &Equalizer, path: Path) -> Self {
        let (word, fine, frac) = (block.word(), block.fine(), block.accumulator().frac());
        let mut taps = vec![[0; WIDTH]; block.taps.div_ceil(WIDTH)];
        for (raw, &tap) in taps.as_flattened_mut().iter_mut().zip(block.start.taps.iter().rev()) {
            *raw = word.quantize(tap) as i32;
        }
        let each =
            |of: &dyn Fn(i32) -> i32| taps.iter().map(|group| group.map(of)).collect::<Vec<_>>();
        let bias = fine.quantize(block.start.bias);
        let start = (each(&|tap| tap << (frac - word.frac())), bias << (frac - fine.frac()));
        let (groups, lag) = (block.lanes.div_ceil(WIDTH), block.tap_lag() as usize);
        let mut updating = vec![[0; WIDTH]; groups];
        updating.as_flattened_mut()[..block.update_lanes].fill(-1);
        Self {
            block: block.clone(),
            path,
            slicer: Slicer::new(block),
            gradient: Gradient::new(block),
            window: Tape::new(block.taps - 1, 0),
            regressors: Vec::new(),
            targets: Vec::new(),
            updating,
            errors: vec![[0; WIDTH]; groups],
            factors: vec![Default::default(); groups],
            accumulators: start.clone(),
            start,
            taps: each(&|tap| tap & 0xffff).repeat(lag),
            biases: vec![bias as i32; lag],
            oldest: 0,
            monitor: mse_monitor::model::Model::new(&block.monitor()),
            watch: Watch::new(block),
            flags: 0,
        }
    }

    pub fn coefficients(&self) -> Coefficients<f64> {
        let block = &self.block;
        let taps = self.taps[self.oldest * block.taps.div_ceil(WIDTH)..].as_flattened();
        let real = |&tap: &i32| block.word().real((tap as i16).into());
        Coefficients {
            taps: taps[..block.taps].iter().rev().map(real).collect(),
            bias: block.fine().real(self.biases[self.oldest].into()),
            ..Coefficients::default()
        }
    }

    /// Lays out the input of the next run.
    pub fn load(&mut self, samples: &[i64], sent: Option<&[u8]>) {
        self.path.run(
            #[inline(always)]
            move || {
                for (slot, &sample) in
                    self.window.advance(samples.len() + PADDING).iter_mut().zip(samples)
                {
                    *slot = sample as i32;
                }
                let (window, factor) = (self.window.all(), self.gradient.sample);
                self.regressors.resize(window.len(), 0);
                for (pair, (&low, &high)) in
                    self.regressors.iter_mut().zip(window.iter().zip(&window[1..]))
                {
                    *pair = (factor.of(low) & 0xffff) | (factor.of(high) << 16);
                }
                self.targets.resize(samples.len() + PADDING, 0);
                for (target, &code) in self.targets.iter_mut().zip(sent.unwrap_or_default()) {
                    *target = Pam::index_of(code).into();
                }
            },
        );
    }

    /// Processes the loaded `words` until `proceed` returns false, and returns how many it took.
    pub fn run(
        &mut self,
        words: usize,
        schedule: &Schedule,
        outputs: Outputs,
        proceed: impl FnMut(Status) -> bool,
    ) -> usize {
        let Equalizer { lanes, taps, .. } = self.block;
        let taken = match (self.path.intrinsics(), lanes, taps) {
            (None, ..) => self.words(Portable, (lanes, taps), words, schedule, outputs, proceed),
            // The usual shapes as constants, so that their loops unroll.
            #[cfg(target_arch = "x86_64")]
            (Some(s), 8, 4) => s.run(
                #[inline(always)]
                || self.words(s, (8, 4), words, schedule, outputs, proceed),
            ),
            #[cfg(target_arch = "x86_64")]
            (Some(s), 8, _) => s.run(
                #[inline(always)]
                || self.words(s, (8, taps), words, schedule, outputs, proceed),
            ),
            #[cfg(target_arch = "x86_64")]
            (Some(s), ..) => s.run(
                #[inline(always)]
                || self.words(s, (lanes, taps), words, schedule, outputs, proceed),
            ),
        };
        self.window.truncate(taken * lanes);
        taken
    }

    #[inline(always)]
    fn words<S: Vectors>(
        &mut self,
        s: S,
        (lanes, taps): (usize, usize),
        words: usize,
        schedule: &Schedule,
        (estimates, decisions): Outputs,
        mut proceed: impl FnMut(Status) -> bool,
    ) -> usize {
        let rule = Rule::new(&self.block, &self.gradient, schedule);
        let (slicer, gradient, window) = (self.slicer, self.gradient, self.window.all());
        let (groups, rows) = (lanes.div_ceil(WIDTH), taps.div_ceil(WIDTH));
        let (errors, factors) = (&mut self.errors[..groups], &mut self.factors[..groups]);
        let (updating, accumulators) = (&self.updating[..groups], &mut self.accumulators.0[..rows]);
        let (ring, biases) = (&mut self.taps[..], &mut self.biases[..]);
        let (regressors, targets) = (&self.regressors[..], &self.targets[..]);
        let (mut oldest, mut flags, mut bias) = (self.oldest, self.flags, self.accumulators.1);
        let mut monitor = self.monitor.clone();
        let watched = MseMonitor::of(lanes, self.block.pam, self.block.word()).lanes;
        let (mut watch, supervised) = (self.watch, schedule.train);

        let mut taken = 0;
        while taken < words {
            let (first, earlier) = (taken * lanes, flags >> rule.status_age);
            let row = &mut ring[oldest * rows..][..rows];

            let (mut error_sums, mut tally) = (s.splat(0), Tally::default());
            for group in 0..groups {
                let at = first + group * WIDTH;
                let estimate = filter(s, &window[at..], &row.as_flattened()[..taps], rule.dropped);
                let estimate = s.add(estimate, s.splat(biases[oldest]));
                let decision = slicer.decide(s, estimate);
                estimates[at..at + WIDTH].copy_from_slice(&s.array(estimate));
                decisions[at..at + WIDTH].copy_from_slice(&s.array(decision));

                let target = if supervised { load(s, targets, at) } else { decision };
                let narrow =
                    rule.word.saturate(s, s.shift_right(estimate, s.splat(Equalizer::GUARD_BITS)));
                let error =
                    rule.word.saturate(s, s.sub(s.look_up(s.load(&slicer.levels), target), narrow));
                errors[group] = s.array(error);
                let held = group * WIDTH..lanes.min((group + 1) * WIDTH);
                watch.take(s, (error, target), held, supervised, &mut tally);
                let of_bias = s.and(gradient.bias.of_each(s, error), s.load(&updating[group]));
                error_sums = s.add(error_sums, of_bias);
                let factor = s.and(gradient.error.of_each(s, error), s.load(&updating[group]));
                if gradient.is_split {
                    let low = s.and(factor, s.splat((1 << gradient.split) - 1));
                    factors[group] =
                        [s.pairs(low), s.pairs(s.shift_right(factor, s.splat(gradient.split)))];
                } else {
                    factors[group][0] = s.pairs(factor);
                }
            }
            let levels = &(if supervised { targets } else { &*decisions })[first..first + lanes];
            let status = Status {
                error: monitor.watch(&errors.as_flattened()[..watched], schedule.adapt, supervised),
                eye: watch.judge(levels, tally, schedule.adapt),
            };
            flags = (flags << 2)
                | (u64::from(status.trusts_decisions()) * TRUSTED)
                | (u64::from(status.error.diverged) * DIVERGED);

            if schedule.restart || earlier & DIVERGED != 0 {
                accumulators.copy_from_slice(&self.start.0);
                bias = self.start.1;
            } else if rule.adapts[(earlier & TRUSTED) as usize] && !watch.repeats(s) {
                for (index, accumulator) in accumulators.iter_mut().enumerate() {
                    let regressors = &regressors[first + index * WIDTH..];
                    let sum =
                        rule.largest.saturate(s, correlate(s, &gradient, factors, regressors));
                    let moved = s.add(s.load(accumulator), s.shift_left(sum, s.splat(rule.boost)));
                    *accumulator = s.array(rule.accumulator.saturate(s, moved));
                }
                let Rails(least, most) = rule.accumulator;
                bias = (bias + i64::from(s.sum(error_sums)) * rule.bias_gain)
                    .max(least.into())
                    .min(most.into());
            }
            for (taps, accumulator) in row.iter_mut().zip(&*accumulators) {
                let whole =
                    s.shift_right(s.load(accumulator), s.splat(rule.extra + Equalizer::GUARD_BITS));
                *taps = s.array(s.and(whole, s.splat(0xffff)));
            }
            biases[oldest] = (bias >> rule.extra) as i32;
            oldest = if oldest + 1 == biases.len() { 0 } else { oldest + 1 };

            taken += 1;
            if !proceed(status) {
                break;
            }
        }
        (self.oldest, self.flags, self.accumulators.1, self.monitor) =
            (oldest, flags, bias, monitor);
        self.watch = watch;
        taken
    }
}

/// The constants of the update under one schedule.
struct Rule {
    word: Rails,
    accumulator: Rails,
    /// The low bits that a product loses, and those that an accumulator has below the bias's.
    dropped: i32,
    extra: i32,
    /// The place in the flags of the status that a word acts on.
    status_age: u32,
    /// Whether to adapt while decisions are not trusted, and while they are.
    adapts: [bool; 2],
    boost: i32,
    /// A gradient beyond these takes any accumulator to its rail.
    largest: Rails,
    bias_gain: i64,
}

impl Rule {
    fn new(block: &Equalizer, gradient: &Gradient, schedule: &Schedule) -> Self {
        let (format, steps) = (block.accumulator(), block.steps.filter(|_| schedule.adapt));
        let (extra, width) = (format.frac() - block.fine().frac(), format.width() as i32);
        let shift = steps.map_or(0, |it| if schedule.train { it.training } else { it.tracking });
        let gain = format.frac() - block.gradient_frac() - shift as i32;
        let boost = (gain + gradient.appended).min(width);
        Self {
            word: Rails::of(block.word()),
            accumulator: Rails::of(format),
            dropped: block.pfir().dropped_bits(),
            extra,
            status_age: 2 * (block.status_lag() - 1),
            adapts: [
                steps.is_some_and(|it| schedule.train || !it.awaits_convergence),
                steps.is_some(),
            ],
            boost,
            largest: Rails(-1 << (width - boost), 1 << (width - boost)),
            bias_gain: i64::from(block.bias) << (gain + gradient.bias_appended),
        }
    }
}

#[inline(always)]
fn load<S: Vectors>(s: S, values: &[i32], at: usize) -> S::Vector {
    s.load(values[at..at + WIDTH].try_into().expect("the range is one vector long"))
}

/// Eight lanes' sums of products, each of which loses its `dropped` bits.
#[inline(always)]
fn filter<S: Vectors>(s: S, window: &[i32], taps: &[i32], dropped: i32) -> S::Vector {
    let mut sum = s.splat(0);
    for (run, &tap) in window[..taps.len() + WIDTH - 1].windows(WIDTH).zip(taps) {
        let product = s.dot_halves(load(s, run, 0), s.splat(tap));
        sum = s.add(sum, s.shift_right(product, s.splat(dropped)));
    }
    sum
}

/// Eight taps' gradients.
#[inline(always)]
fn correlate<S: Vectors>(
    s: S,
    gradient: &Gradient,
    factors: &[[[i32; WIDTH / 2]; 2]],
    regressors: &[i32],
) -> S::Vector {
    let (mut low, mut high) = (s.splat(0), s.splat(0));
    for (group, [lows, highs]) in factors.iter().enumerate() {
        let regressors = &regressors[group * WIDTH..][..2 * WIDTH - 2];
        for (pair, &factor) in lows.iter().enumerate() {
            low = s.add(low, s.dot_halves(load(s, regressors, 2 * pair), s.splat(factor)));
        }
        if gradient.is_split {
            for (pair, &factor) in highs.iter().enumerate() {
                high = s.add(high, s.dot_halves(load(s, regressors, 2 * pair), s.splat(factor)));
            }
        }
    }
    gradient.round(s, high, low)
}
