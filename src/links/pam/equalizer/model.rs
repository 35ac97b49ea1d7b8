//! The golden model of the equaliser.

use super::volterra::{self, Volterra};
use super::{Equalizer, Status, Steps, Update, excitation, eye, mse_monitor};
use crate::dsp::realloc::model::Window;
use crate::dsp::{Coefficients, Pam, pfir};
use crate::links::pam::detector::dfe;
use crate::links::pam::run_time_registers::RunTimeRegisters;
use crate::links::pam::sync::frame_control::model::Schedule;
use crate::numeric::{Delay, Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: Equalizer,
    volterra: Volterra,
    /// Each level's value.
    levels: Vec<i64>,
    window: Window,
    terms: Vec<i64>,
    slicer: dfe::model::Model,
    /// The latest word's targets, and the window that puts earlier ones before them.
    targets: Vec<u8>,
    target_window: Window<u8>,
    /// One for each weight, then the bias's; and what they start from.
    accumulators: Vec<i64>,
    start: Vec<i64>,
    /// The weights and the bias on their way to the filter.
    in_flight: Delay<Vec<i64>>,
    monitor: mse_monitor::model::Model,
    eye: eye::model::Model,
    excitation: excitation::model::Model,
    statuses: Delay<Status>,
    errors: Vec<i64>,
    registers: RunTimeRegisters,
    /// The equaliser's outputs, at the scale of [`Equalizer::fine`].
    pub estimates: Vec<i64>,
    /// The level that each lane decided on.
    pub decisions: Vec<u8>,
    pub status: Status,
}

impl Model {
    pub fn new(block: &Equalizer) -> Self {
        let (pam, word, fine) = (block.pam, block.word(), block.fine());
        let weights = block.start.weights().map(|&weight| (word.quantize(weight), word.frac()));
        let raws = weights.chain([(fine.quantize(block.start.bias), fine.frac())]);
        let (coefficients, start): (Vec<i64>, Vec<i64>) =
            raws.map(|(raw, frac)| (raw, raw << (block.accumulator().frac() - frac))).unzip();
        Self {
            volterra: block.volterra(),
            levels: (0..pam.levels as u8)
                .map(|level| word.quantize(pam.amplitude(level)))
                .collect(),
            window: Window::new(block.word_samples(), block.realloc().history),
            terms: vec![0; block.lanes * block.kernels.len()],
            slicer: dfe::model::Model::new(&block.dfe()),
            targets: vec![0; block.lanes],
            target_window: Window::new(block.lanes, block.feedback_taps),
            accumulators: start.clone(),
            start,
            in_flight: Delay::new(block.tap_lag(), coefficients),
            monitor: mse_monitor::model::Model::new(&block.monitor()),
            eye: eye::model::Model::new(&block.eye()),
            excitation: excitation::model::Model::new(&block.excitation()),
            statuses: Delay::new(block.status_lag(), Status::default()),
            registers: RunTimeRegisters::default(),
            errors: vec![0; block.lanes],
            estimates: vec![0; block.lanes],
            decisions: vec![0; block.lanes],
            status: Status::default(),
            block: block.clone(),
        }
    }

    pub fn set_registers(&mut self, registers: &RunTimeRegisters) {
        self.monitor.set_registers(registers);
        self.eye.set_registers(registers);
        self.registers = registers.clone();
    }

    /// A coefficient as the latest word left it, in the format of a weight.
    pub fn adapted(&self, index: usize) -> i64 {
        self.accumulators[index] >> (self.block.accumulator().frac() - self.block.word().frac())
    }

    /// Takes one word of samples, its schedule, and the Gray codes that were sent if it trains.
    pub fn step(&mut self, samples: &[i64], schedule: &Schedule, sent: &[u8]) {
        let earlier = *self.statuses.oldest();
        self.filter(samples, schedule.train.then_some(sent));
        self.status = Status {
            error: self.monitor.step(&self.errors, schedule.adapt, schedule.train),
            eye: self.eye.step(&self.errors, &self.targets, schedule.adapt, schedule.train),
        };
        self.statuses.shift(self.status);

        let Some(steps) = self.block.steps else { return };
        let middle = self.block.pam.levels as u8 / 2;
        let repeats = self.excitation.step(self.targets.iter().map(|&level| level >= middle));
        let trusted = schedule.train || earlier.trusts_decisions() || !steps.awaits_convergence;
        let (word, fine, frac) =
            (self.block.word(), self.block.fine(), self.block.accumulator().frac());
        match &self.registers {
            RunTimeRegisters { load: Some(values), .. } => {
                for (accumulator, value) in self.accumulators.iter_mut().zip(values) {
                    *accumulator = value << (frac - word.frac());
                }
            }
            RunTimeRegisters { freeze: true, .. } => {}
            _ if schedule.restart || earlier.error.diverged => {
                self.accumulators.copy_from_slice(&self.start)
            }
            _ if schedule.adapt && trusted && !repeats => self.update(steps, schedule.train),
            _ => {}
        }

        let coefficients = self.in_flight.recycle();
        for (coefficient, accumulator) in coefficients.iter_mut().zip(&self.accumulators) {
            *coefficient = accumulator >> (frac - word.frac());
        }
        let bias = coefficients.len() - 1;
        coefficients[bias] = self.accumulators[bias] >> (frac - fine.frac());
    }

    /// The coefficients that the next word meets.
    pub fn coefficients(&self) -> Coefficients<f64> {
        let (block, raws) = (&self.block, self.in_flight.oldest());
        let mut weights = raws.iter().map(|&raw| block.word().real(raw));
        let mut next = |count| weights.by_ref().take(count).collect();
        Coefficients {
            taps: next(block.taps),
            volterra: next(block.kernels.len()),
            feedback: next(block.feedback_taps),
            bias: block.fine().real(raws[raws.len() - 1]),
        }
    }

    /// Makes the estimates, the decisions, and the errors from what was `sent` or else decided.
    fn filter(&mut self, samples: &[i64], sent: Option<&[u8]>) {
        let block = &self.block;
        let (word, fine) = (block.word(), block.fine());
        let window = self.window.step(samples);
        volterra::model::expand(&self.volterra, window, &mut self.terms);
        let (forward, rest) = self.in_flight.oldest().split_at(block.forward_weights());
        let (feedback, bias) = rest.split_at(block.feedback_taps);
        pfir::model::filter(
            &block.pfir(),
            window,
            &self.terms,
            forward,
            bias[0],
            &mut self.estimates,
        );
        self.slicer.step(&self.estimates, feedback, &mut self.decisions);

        for (lane, target) in self.targets.iter_mut().enumerate() {
            *target = sent.map_or(self.decisions[lane], |sent| Pam::index_of(sent[lane]));
        }
        let runs = self.target_window.step(&self.targets).windows(block.feedback_taps + 1);
        for ((error, estimate), run) in self.errors.iter_mut().zip(&mut self.estimates).zip(runs) {
            *estimate += self.slicer.feedback(run.iter().rev().skip(1));
            let estimate = word.narrow(*estimate, fine.frac(), Rounding::Floor, Overflow::Saturate);
            *error = word.saturate(self.levels[usize::from(run[block.feedback_taps])] - estimate);
        }
    }

    /// The smallest step is the distance between the gradient's point and the accumulator's.
    fn update(&mut self, steps: Steps, training: bool) {
        let block = &self.block;
        let (word, frac, format) = (block.word(), block.gradient_frac(), block.accumulator());
        let shift = if training { steps.training } else { steps.tracking } as i32;
        let boost = format.frac() - frac - shift + self.registers.step;
        let (window, targets, errors) =
            (self.window.latest(), self.target_window.latest(), &self.errors[..block.update_lanes]);

        let of_taps = (0..block.taps).rev().map(|age| {
            gradient(block, errors, window[age..].iter().step_by(block.spacing).copied())
        });
        let kernels = block.kernels.len();
        let of_terms = (0..kernels).map(|kernel| {
            gradient(block, errors, self.terms[kernel..].iter().step_by(kernels).copied())
        });
        let value = |&level: &u8| self.levels[usize::from(level)];
        let of_feedback = (0..block.feedback_taps)
            .rev()
            .map(|age| gradient(block, errors, targets[age..].iter().map(value)));
        let gradients = of_taps.chain(of_terms).chain(of_feedback);
        let half_errors = match block.update {
            Update::SignData => gradient(block, errors, std::iter::repeat(1)) / 2,
            _ => errors.iter().sum::<i64>() << (frac - word.frac() - 1),
        };

        for (accumulator, gradient) in
            self.accumulators.iter_mut().zip(gradients.chain(block.bias.then_some(half_errors)))
        {
            *accumulator = format.saturate(*accumulator + (gradient << boost));
        }
    }
}

/// One weight's gradient, with [`Equalizer::gradient_frac`] bits after the point.
fn gradient(block: &Equalizer, errors: &[i64], regressors: impl Iterator<Item = i64>) -> i64 {
    let (frac, coarse_frac) = (block.word().frac(), block.coarse_frac());
    // The middle of the coarse step that holds `value`, in half steps, with the sign of `sign`.
    let signed = |sign: i64, value: i64| {
        (2 * (value >> (frac - coarse_frac)) + 1) * if sign < 0 { -1 } else { 1 }
    };
    let pairs = errors.iter().zip(regressors);
    let (sum, sum_frac) = match block.update {
        Update::Full => (pairs.map(|(e, x)| e * x).sum(), 2 * frac),
        Update::SignError => {
            (pairs.map(|(&e, x)| signed(e, x)).sum(), coarse_frac + 1 + block.sign_error_shift())
        }
        Update::SignData => (pairs.map(|(&e, x)| signed(x, e)).sum(), coarse_frac + 1),
    };
    Rounding::NearestEven.shift(sum, sum_frac - block.gradient_frac())
}
