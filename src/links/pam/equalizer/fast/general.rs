//! The SIMD kernel for any linear filter: it filters eight lanes, or updates eight taps, at a time.

use super::arithmetic::{Gradient, Slicer, load};
use super::feedback::Feedback;
use super::input::Input;
use super::rule::{Gate, Scales, Step};
use super::watch::{Tally, Watch};
use super::{Outputs, Samples};
use crate::dsp::Coefficients;
use crate::links::pam::Schedule;
use crate::links::pam::equalizer::{Action, Equalizer, Momentum, Status, Update, mse_monitor};
use crate::simd::{Path, Portable, Vectors, WIDTH};

type Array = [i32; WIDTH];

/// The coefficients on their way to the filter lie in rings of this many words, and word `n` reads
/// place `n` of them. Taps are kept last first, as consecutive ones meet the window.
const RING: usize = 64;

#[derive(Clone, Debug)]
pub struct Kernel {
    block: Equalizer,
    path: Path,
    scales: Scales,
    /// In training, and after it.
    steps: [Step; 3],
    slicer: Slicer,
    gradient: Gradient,
    input: Input,
    /// The samples at the start of a window that only the update reads.
    update_delay: usize,
    /// With placed taps, in their order in the kernel: where in the rest of a window each meets
    /// lane 0, and the words by which its folded weight is older than the others.
    places: Vec<[usize; WIDTH]>,
    waits: Vec<usize>,
    feedback: Option<Feedback>,
    /// For each lane: -1 if it updates, and then 1 if it is the first of a pair.
    updating: Vec<[Array; 2]>,
    errors: Vec<Array>,
    /// The errors' factors for the update, two lanes per element: the low parts, then the high.
    factors: Vec<[[i32; WIDTH / 2]; 2]>,
    /// The accumulators of the taps and the bias, and their initial values.
    accumulators: (Vec<Array>, i64),
    start: (Vec<Array>, i64),
    momentum: Option<Momentum>,
    velocities: (Vec<Array>, i64),
    weights: Vec<Array>,
    folded: Vec<Array>,
    biases: [i32; RING],
    /// The next word's place in the rings, and the lags of the weights and of the folded taps.
    place: usize,
    lags: [usize; 2],
    monitor: mse_monitor::model::Model,
    watch: Watch,
    gate: Gate,
}

/// What the kernel's loops are compiled for. Constants let them unroll, and leave out what is unused.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Shape {
    lanes: usize,
    taps: usize,
    spacing: usize,
    /// Sign-data LMS and a plain slicer, with frames: the default receiver.
    is_usual: bool,
    is_placed: bool,
    /// It has momentum or learnt levels.
    learns_more: bool,
}

impl Kernel {
    /// Whether a weight fits 16 bits, and the filter's sum and an accumulator with its increment 32.
    pub fn fits(block: &Equalizer) -> bool {
        block.kernels.is_empty()
            && block.precision <= 16
            && block.pfir().exact().width() <= 32
            && block.accumulator().width() <= 30
            && ((block.tap_lag() + block.far_taps().words) as usize) < RING
    }

    pub fn new(block: &Equalizer, path: Path) -> Self {
        let (word, scales, gradient) = (block.word(), Scales::of(block), Gradient::new(block));
        let mut taps = vec![[0; WIDTH]; block.taps.div_ceil(WIDTH)];
        for (raw, &tap) in taps.as_flattened_mut().iter_mut().zip(block.start.taps.iter().rev()) {
            *raw = word.quantize(tap) as i32;
        }
        let bias = block.fine().quantize(block.start.bias);
        let accumulators = taps.iter().map(|row| row.map(|tap| tap << scales.to_weight)).collect();
        let start = (accumulators, bias << scales.to_bias);
        let (groups, counted) = (block.lanes.div_ceil(WIDTH), block.update_lanes);
        let updating = |group: usize| {
            let lanes: [usize; WIDTH] = std::array::from_fn(|at| group * WIDTH + at);
            let is_first = |lane: usize| lane.is_multiple_of(2) && lane + 1 < counted;
            [lanes.map(|lane| -i32::from(lane < counted)), lanes.map(|it| i32::from(is_first(it)))]
        };
        let (mut places, far) = (vec![[0; WIDTH]; taps.len()], block.far_taps());
        for (place, delay) in places.as_flattened_mut().iter_mut().zip(block.placed.iter().rev()) {
            *place = block.span() - 1 - delay;
        }
        let wait = |tap| if far.taps.contains(&tap) { far.words as usize } else { 0 };
        Self {
            block: block.clone(),
            path,
            scales,
            steps: Step::all(block, &gradient),
            slicer: Slicer::new(block),
            gradient,
            input: Input::new(block, gradient.sample),
            update_delay: block.update_delay(),
            places,
            waits: (0..block.placed.len()).rev().map(wait).collect(),
            feedback: (!block.only_slices()).then(|| Feedback::new(block)),
            updating: (0..groups).map(updating).collect(),
            errors: vec![[0; WIDTH]; groups],
            factors: vec![Default::default(); groups],
            accumulators: start.clone(),
            start,
            momentum: block.momentum(),
            velocities: (vec![[0; WIDTH]; taps.len()], 0),
            weights: taps.repeat(RING),
            folded: vec![[0; WIDTH]; taps.len() * RING],
            biases: [(bias as i32) << scales.to_estimate; RING],
            place: 0,
            lags: [block.weight_lag(), block.fold_lag()].map(|lag| lag as usize),
            monitor: mse_monitor::model::Model::new(&block.monitor()),
            watch: Watch::new(block),
            gate: Gate::new(block),
        }
    }

    pub fn coefficients(&self) -> Coefficients<f64> {
        let (block, word) = (&self.block, self.block.word());
        let taps = self.weights[self.place * block.taps.div_ceil(WIDTH)..].as_flattened();
        Coefficients {
            taps: taps[..block.taps].iter().rev().map(|&tap| word.real(tap.into())).collect(),
            bias: block.fine().real((self.biases[self.place] >> self.scales.to_estimate).into()),
            ..self.feedback.as_ref().map(Feedback::coefficients).unwrap_or_default()
        }
    }

    /// See [`super::Model::run`].
    pub fn run(
        &mut self,
        samples: Samples,
        schedule: &Schedule,
        sent: &[u8],
        outputs: &mut Outputs,
        proceed: impl FnMut(Status) -> bool,
    ) -> usize {
        self.path.run(
            #[inline(always)]
            || self.input.load(samples, schedule.train.then_some(sent)),
        );
        let Equalizer { lanes, taps, spacing, update, starts_blind, .. } = self.block;
        let is_usual = update == Update::SignData && self.feedback.is_none() && !starts_blind;
        let (is_placed, run) = (!self.block.placed.is_empty(), (samples.gains, schedule));
        let learns_more = self.momentum.is_some() || self.block.learns_levels;
        let shape = Shape { lanes, taps, spacing, is_usual, is_placed, learns_more };
        let taken = match self.path.intrinsics() {
            None => self.words(Portable, Shape { is_usual: false, ..shape }, run, outputs, proceed),
            #[cfg(target_arch = "x86_64")]
            Some(s) => {
                const TRACKED: Shape = Shape {
                    lanes: 9,
                    taps: 4,
                    spacing: 1,
                    is_usual: true,
                    is_placed: false,
                    learns_more: false,
                };
                macro_rules! compiled_for {
                    ($shape:expr) => {
                        s.run(
                            #[inline(always)]
                            || self.words(s, $shape, run, outputs, proceed),
                        )
                    };
                }
                match shape {
                    TRACKED => compiled_for!(TRACKED),
                    Shape { lanes: 8, is_placed: false, learns_more: false, .. } => {
                        compiled_for!(Shape {
                            lanes: 8,
                            is_usual: false,
                            is_placed: false,
                            learns_more: false,
                            ..shape
                        })
                    }
                    _ => compiled_for!(Shape { is_usual: false, ..shape }),
                }
            }
        };
        self.input.truncate(taken * lanes * spacing);
        taken
    }

    #[inline(always)]
    fn words<S: Vectors>(
        &mut self,
        s: S,
        Shape { lanes, taps, spacing, is_usual, is_placed, learns_more }: Shape,
        (gains, schedule): (&[i32], &Schedule),
        outputs: &mut Outputs,
        mut proceed: impl FnMut(Status) -> bool,
    ) -> usize {
        let &Schedule { adapt, train, .. } = schedule;
        let (blind, has_eye) = (!is_usual && schedule.blind, is_usual || !self.block.starts_blind);
        let (scales, slicer) = (self.scales, self.slicer);
        let gradient = if is_usual { self.gradient.as_sign_data() } else { self.gradient };
        let [closed, open, tracking] = self.steps;
        let [closed, open] =
            if train || schedule.acquiring { [closed, open] } else { [tracking; 2] };
        let rule = Gate::rule(&self.block, schedule);
        let learning = Gate::learning_rule(&self.block, schedule);

        let (groups, rows) = (lanes.div_ceil(WIDTH), taps.div_ceil(WIDTH));
        let (errors, factors) = (&mut self.errors[..groups], &mut self.factors[..groups]);
        let (updating, accumulators) = (&self.updating[..groups], &mut self.accumulators.0[..rows]);
        let (weights, folded) = (&mut self.weights[..RING * rows], &mut self.folded[..RING * rows]);
        let (planes, regressors) = (self.input.planes(), &self.input.regressors[..]);
        let (places, waits, unread) =
            (&self.places[..], &self.waits[..], self.update_delay / spacing);
        let (known, mut levels) =
            (&self.input.targets[..], s.load(&scales.targets[usize::from(blind)]));
        let learns_levels = learns_more && self.block.learns_levels && !blind;
        let mut feedback = self.feedback.as_mut().filter(|_| !is_usual);
        let (mut place, mut gate, mut bias) = (self.place % RING, self.gate, self.accumulators.1);
        let [weight_lag, fold_lag] = self.lags;
        let (momentum, format) = (self.momentum.filter(|_| learns_more), self.block.accumulator());
        let (velocities, bias_velocity) = (&mut self.velocities.0[..rows], &mut self.velocities.1);
        let (mut monitor, mut watch) = (self.monitor.clone(), self.watch);
        let watched = mse_monitor::MseMonitor::watched(lanes);

        let mut taken = 0;
        for &gain in gains {
            let first = taken * lanes;
            let row = &folded[place * rows..][..rows].as_flattened()[..taps];
            for at in (0..groups).map(|group| first + group * WIDTH) {
                let mut sum = s.splat(self.biases[place]);
                if is_placed {
                    for (tap, (met, wait)) in places.as_flattened().iter().zip(waits).enumerate() {
                        let weight =
                            folded[(place + RING - wait) % RING * rows..].as_flattened()[tap];
                        let half = spacing - 1;
                        let samples = load(s, planes[met & half], at + unread + (met >> half));
                        sum = s.add(sum, s.multiply(samples, s.splat(weight)));
                    }
                } else {
                    sum = filter(s, planes, at + unread, row, spacing, sum);
                }
                let estimate = s.shift_right(sum, s.splat(scales.to_estimate));
                outputs.estimates[at..at + WIDTH].copy_from_slice(&s.array(estimate));
                outputs.early[at..at + WIDTH].copy_from_slice(&s.array(slicer.decide(s, estimate)));
            }
            if let Some(feedback) = &mut feedback {
                feedback.decide(outputs, first, train.then(|| &known[first..]));
                if learns_levels {
                    levels = s.load(&feedback.targets(&scales.targets[0]));
                }
            }
            let targets = if train { known } else { &outputs.early };

            let (mut error_sums, mut tally) = (s.splat(0), Tally::default());
            for (group, [mask, firsts]) in updating.iter().enumerate() {
                let at = first + group * WIDTH;
                let estimate =
                    s.shift_right(load(s, &outputs.estimates, at), s.splat(scales.to_error));
                let target = load(s, targets, at);
                let error = scales.error.saturate(s, s.sub(s.look_up(levels, target), estimate));
                errors[group] = s.array(error);
                let count = (lanes - group * WIDTH).min(WIDTH);
                if watch.counts_from(group * WIDTH) {
                    let [wrong, far] = watch.count(s, (error, target), count, train);
                    tally = [tally[0] + wrong, tally[1] + far];
                }
                watch.take_signs(s.signs(watch.positive(s, target)), count);
                let of_bias;
                (factors[group], of_bias) =
                    gradient.factors(s, error, s.load(mask), s.load(firsts));
                error_sums = s.add(error_sums, of_bias);
            }
            let status = Status {
                error: monitor.watch(&errors.as_flattened()[..watched], adapt, train || blind),
                eye: match has_eye {
                    true => watch.judge(&targets[first..first + lanes], tally, adapt),
                    false => Default::default(),
                },
            };
            let (action, learning) = (gate.action(rule), gate.action(learning));
            let is_open = if has_eye { gate.trusts_decisions() } else { !blind };
            let step = if momentum.is_some() && is_open { open } else { closed };
            gate.take(Gate::flags_of(status));
            if action == Action::Restart {
                accumulators.copy_from_slice(&self.start.0);
                bias = self.start.1;
                feedback.iter_mut().for_each(|feedback| feedback.restart());
            } else if action == Action::Update && !watch.repeats(s) {
                for (index, accumulator) in accumulators.iter_mut().enumerate() {
                    let met = &regressors[first * spacing..];
                    let sum = match is_placed {
                        true => {
                            correlate_placed(s, &gradient, factors, met, spacing, &places[index])
                        }
                        false => correlate(s, &gradient, factors, &met[index * WIDTH..], spacing),
                    };
                    let sum = step.largest.saturate(s, sum);
                    let mut change = s.shift_left(sum, s.splat(step.boost));
                    if let Some(Momentum { shift }) = momentum {
                        let velocity = s.load(&velocities[index]);
                        let drift = s.shift_right(velocity, s.splat(shift as i32));
                        let leak = s.shift_right(drift, s.splat(Momentum::LEAK_SHIFT as i32));
                        velocities[index] = s.array(scales.accumulator.add_within(
                            s,
                            velocity,
                            s.sub(change, leak),
                        ));
                        change = s.add(change, drift);
                    }
                    *accumulator =
                        s.array(scales.accumulator.add_within(s, s.load(accumulator), change));
                }
                if !blind {
                    let change = i64::from(s.sum(error_sums)) * step.bias_gain;
                    Momentum::update(momentum, format, [&mut bias, bias_velocity], change);
                    if let Some(feedback) = &mut feedback {
                        feedback.update(errors.as_flattened(), step.gain);
                    }
                }
            }
            if momentum.is_some() && (action == Action::Restart || !is_open) {
                velocities.fill([0; WIDTH]);
                *bias_velocity = 0;
                feedback.iter_mut().for_each(|feedback| feedback.stop());
            }

            let [weighed, ready] = [weight_lag, fold_lag].map(|lag| (place + lag) % RING);
            for (row, accumulator) in accumulators.iter().enumerate() {
                let product =
                    s.dot_halves(s.load(&weights[place * rows + row]), s.splat(gain & 0xffff));
                let tap = s.shift_right(product, s.splat(scales.to_folded));
                folded[ready * rows + row] = s.array(s.shift_left(tap, s.splat(scales.to_top)));
                weights[weighed * rows + row] =
                    s.array(s.shift_right(s.load(accumulator), s.splat(scales.to_weight)));
            }
            self.biases[weighed] = ((bias >> scales.to_bias) as i32) << scales.to_estimate;
            feedback.iter_mut().for_each(|feedback| feedback.advance(learning));
            (place, taken) = ((place + 1) % RING, taken + 1);
            if !proceed(status) {
                break;
            }
        }
        (self.place, self.gate, self.accumulators.1) = (place, gate, bias);
        (self.monitor, self.watch) = (monitor, watch);
        taken
    }
}

/// `sum` plus the products of the eight lanes from `first` on.
#[inline(always)]
fn filter<S: Vectors>(
    s: S,
    planes: [&[i32]; 2],
    first: usize,
    taps: &[i32],
    spacing: usize,
    mut sum: S::Vector,
) -> S::Vector {
    if spacing == 1 {
        for (run, &tap) in planes[0][first..][..taps.len() + WIDTH - 1].windows(WIDTH).zip(taps) {
            sum = s.add(sum, s.multiply(load(s, run, 0), s.splat(tap)));
        }
        return sum;
    }
    for (index, &tap) in taps.iter().enumerate() {
        sum = s.add(sum, s.multiply(load(s, planes[index % 2], first + index / 2), s.splat(tap)));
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
    spacing: usize,
) -> S::Vector {
    let (mut low, mut high) = (s.splat(0), s.splat(0));
    for (group, [lows, highs]) in factors.iter().enumerate() {
        let regressors = &regressors[group * WIDTH * spacing..][..WIDTH + (WIDTH - 2) * spacing];
        let met = |pair: usize| load(s, regressors, 2 * pair * spacing);
        for (pair, &factor) in lows.iter().enumerate() {
            low = s.add(low, s.dot_halves(met(pair), s.splat(factor)));
        }
        if gradient.is_split {
            for (pair, &factor) in highs.iter().enumerate() {
                high = s.add(high, s.dot_halves(met(pair), s.splat(factor)));
            }
        }
    }
    gradient.round(s, high, low)
}

/// The same for eight taps that meet lane 0 at these `places` of the `regressors`.
#[inline(always)]
fn correlate_placed<S: Vectors>(
    s: S,
    gradient: &Gradient,
    factors: &[[[i32; WIDTH / 2]; 2]],
    regressors: &[i32],
    spacing: usize,
    places: &[usize; WIDTH],
) -> S::Vector {
    let (mut low, mut high) = (s.splat(0), s.splat(0));
    for (group, [lows, highs]) in factors.iter().enumerate() {
        for pair in 0..WIDTH / 2 {
            let regressors = &regressors[(group * WIDTH + 2 * pair) * spacing..];
            let met = s.load(&places.map(|place| regressors[place]));
            low = s.add(low, s.dot_halves(met, s.splat(lows[pair])));
            if gradient.is_split {
                high = s.add(high, s.dot_halves(met, s.splat(highs[pair])));
            }
        }
    }
    gradient.round(s, high, low)
}
