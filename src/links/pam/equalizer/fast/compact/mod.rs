//! The SIMD kernel for the default equaliser, whose word fills one vector and whose taps and bias
//! fill another.
//!
//! The monitors' verdicts seldom change. So the kernel first adapts through a *burst* of words as
//! the latest verdicts say, in vectors, and then runs the monitors over them, in scalars. Where a
//! verdict changes, the next burst starts.

mod burst;

use burst::{Seen, Task};

use super::arithmetic::{Gradient, Slicer};
use super::input::Input;
use super::rule::{Gate, Scales, Step};
use super::watch::Watch;
use super::{Outputs, Samples};
use crate::dsp::Coefficients;
use crate::links::pam::Schedule;
use crate::links::pam::equalizer::mse_monitor::{self, MseMonitor};
use crate::links::pam::equalizer::{Equalizer, Status, Update, eye};
use crate::numeric::Tape;
use crate::simd::{Path, WIDTH};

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
    seen: Box<Seen>,
    monitor: mse_monitor::model::Model,
    watch: Watch,
    gate: Gate,
}

impl Kernel {
    pub fn fits(block: &Equalizer) -> bool {
        let shape = [block.lanes, block.update_lanes, block.taps, block.spacing];
        let lags = [block.weight_lag(), block.fold_lag()].map(|lag| lag as usize);
        super::general::Kernel::fits(block)
            && (shape, lags) == ([WIDTH, WIDTH, TAPS, 1], [WEIGHT_LAG, FOLD_LAG])
            && MseMonitor::watched(WIDTH) == WATCHED
            && Watch::new(block).takes_pairs()
            && block.update == Update::SignData
            && block.only_slices()
            && block.placed.is_empty()
            && !block.starts_blind
            && block.pam.levels <= 4
            && block.error().frac() == MseMonitor::MAGNITUDE.frac()
            // No change, of up to 2^10 times its step, may overflow an accumulator's 32 bits.
            && Self::steps(block).as_flattened().iter().all(|&step| step < 1 << 19)
    }

    fn steps(block: &Equalizer) -> [Array; 2] {
        let [training, _, tracking] = Step::all(block, &Gradient::new(block));
        [training, tracking].map(|step| {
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
            seen: Box::new(Seen::new()),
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
        self.gains.advance(words + 1)[..words].copy_from_slice(samples.gains);
        self.accumulators.advance(words + 1);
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
            for &signs in &self.seen.positive[kept.saturating_sub(size_of::<u64>())..kept] {
                self.watch.take_signs(signs, WIDTH);
            }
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
        let Seen { sizes, wrong, far, unchanged, .. } = &*self.seen;
        // This loop is compiled for any processor, and so has no instruction that counts bits.
        let ones = |bits: u8| u32::from(const { &ones() }[usize::from(bits)]);
        let sizes = |word: usize| sizes[word][..WATCHED].iter().map(|&size| size as usize);
        let count = count.min(BURST);
        while kept < count && goes_on && flags == usual {
            let counts = eye::model::Counts {
                wrong: if train { ones(wrong[kept]) } else { 0 },
                far: ones(far[kept]),
                constant: unchanged[kept] == u8::MAX,
            };
            let mut status = Status {
                error: monitor.watch_sizes(sizes(kept), adapt, train),
                eye: eye.judge(counts, adapt),
            };
            (kept, goes_on, flags) = (kept + 1, proceed(status), Gate::flags_of(status));
            if !adapt || train || flags != usual {
                continue;
            }
            // Most words of payload move only the sums.
            let steady = monitor.steady_range();
            while kept < count && goes_on && eye.stays_open() {
                let Some(power) = monitor.watch_within(sizes(kept), &steady) else { break };
                eye.count_while_open(ones(far[kept]));
                (status.error.error_power, status.eye.constant) =
                    (power, unchanged[kept] == u8::MAX);
                (kept, goes_on) = (kept + 1, proceed(status));
            }
        }
        (self.monitor, self.watch.eye) = (monitor, eye);
        self.gate.repeat(kept - 1);
        self.gate.take(flags);
        (kept, goes_on)
    }
}

const fn ones() -> [u8; 256] {
    let (mut table, mut bits) = ([0; 256], 0);
    while bits < table.len() {
        table[bits] = bits.count_ones() as u8;
        bits += 1;
    }
    table
}
