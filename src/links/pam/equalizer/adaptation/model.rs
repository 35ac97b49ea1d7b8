//! The golden model of the adaptation.

use super::{Action, Momentum, Update};
use crate::dsp::{Coefficients, Pam, Window};
use crate::links::pam::detector::Learnt;
use crate::links::pam::equalizer::tracker::model::Trackers;
use crate::links::pam::equalizer::{Equalizer, Status, excitation, filter};
use crate::links::pam::{RunTimeRegisters, Schedule, detector};
use crate::numeric::{Delay, Overflow, Rounding};

/// Each word takes one [`measure`](Self::measure), and then one [`adapt`](Self::adapt).
#[derive(Clone, Debug)]
pub struct Model {
    block: Equalizer,
    /// Each level's amplitude.
    levels: Vec<i64>,
    blind_target: i64,
    /// The latest word's target levels, and a window of them with the DFE's history.
    pub targets: Vec<u8>,
    target_window: Window<u8>,
    pub errors: Vec<i64>,
    /// One for each weight, then one for the bias; and their initial values.
    accumulators: Vec<i64>,
    start: Vec<i64>,
    momentum: Option<Momentum>,
    velocities: Vec<i64>,
    /// The weights and the bias on their way to the filter.
    in_flight: Delay<Vec<i64>>,
    trackers: Trackers,
    excitation: excitation::model::Model,
    pub registers: RunTimeRegisters,
}

impl Model {
    pub fn new(block: &Equalizer) -> Self {
        let (pam, word, fine) = (block.pam, block.word(), block.fine());
        let weights = block.start.weights().map(|&weight| (word.quantize(weight), word.frac()));
        let raws = weights.chain([(fine.quantize(block.start.bias), fine.frac())]);
        let (coefficients, start): (Vec<i64>, Vec<i64>) =
            raws.map(|(raw, frac)| (raw, raw << (block.accumulator().frac() - frac))).unzip();
        Self {
            levels: (0..pam.levels as u8)
                .map(|level| word.quantize(pam.amplitude(level)))
                .collect(),
            blind_target: block.blind_target(),
            targets: vec![0; block.lanes],
            target_window: Window::new(block.lanes, block.feedback_taps),
            errors: vec![0; block.lanes],
            accumulators: start.clone(),
            momentum: block.momentum(),
            velocities: vec![0; start.len()],
            start,
            in_flight: Delay::new(block.weight_lag(), coefficients),
            trackers: Trackers::new(block),
            excitation: excitation::model::Model::new(&block.excitation()),
            registers: RunTimeRegisters::default(),
            block: block.clone(),
        }
    }

    /// The forward weights, what the detector takes, and the bias for the next word.
    pub fn weights(&self) -> (&[i64], Learnt<'_, i64>, i64) {
        let (forward, rest) = self.in_flight.oldest().split_at(self.block.forward_weights());
        let (feedback, bias) = rest.split_at(self.block.feedback_taps);
        (forward, self.trackers.learnt(feedback), bias[0])
    }

    /// The coefficients that will filter the next word.
    pub fn coefficients(&self) -> Coefficients<f64> {
        let (block, raws) = (&self.block, self.in_flight.oldest());
        let mut weights = raws.iter().map(|&raw| block.word().real(raw));
        let mut next = |count| weights.by_ref().take(count).collect();
        Coefficients {
            taps: next(block.taps),
            volterra: next(block.kernels.len()),
            feedback: next(block.feedback_taps),
            bias: block.fine().real(raws[raws.len() - 1]),
            ..self.trackers.coefficients()
        }
    }

    /// A coefficient after the latest word's update, in the format of a weight.
    pub fn adapted(&self, index: usize) -> i64 {
        self.accumulators[index] >> (self.block.accumulator().frac() - self.block.word().frac())
    }

    /// Computes the errors against `sent`, or else the `early` decisions, or only their signs if
    /// `is_blind`. It first cancels those targets' ISI in `soft`, in place.
    pub fn measure(
        &mut self,
        detector: &dyn detector::Model,
        soft: &mut [i64],
        early: &[u8],
        sent: Option<&[u8]>,
        is_blind: bool,
    ) {
        let (format, block) = (self.block.error(), &self.block);
        let dropped = block.fine().frac() - format.frac();
        for (lane, target) in self.targets.iter_mut().enumerate() {
            *target = sent.map_or(early[lane], |sent| Pam::index_of(sent[lane]));
        }
        detector.cancel_isi(self.target_window.step(&self.targets), soft);
        for ((error, &soft), &target) in self.errors.iter_mut().zip(&*soft).zip(&self.targets) {
            let level = self.levels[usize::from(target)];
            let target = match is_blind {
                true => block.as_target(level.signum() * self.blind_target),
                false => self.trackers.target(target.into()).unwrap_or(block.as_target(level)),
            };
            *error = format.saturate(target - (soft >> dropped));
        }
    }

    /// Updates the coefficients, if the `schedule` and the delayed status `earlier` allow. `outputs`
    /// are the soft values as [`measure`](Self::measure) left them.
    pub fn adapt(
        &mut self,
        filter: &filter::model::Model,
        outputs: &[i64],
        schedule: &Schedule,
        earlier: Status,
    ) {
        let awaits = self.block.steps.is_some_and(|steps| steps.awaits_convergence);
        let action = match schedule {
            _ if self.registers.freeze => Action::Hold,
            _ if schedule.restart || earlier.error.diverged => Action::Restart,
            Schedule { adapt: true, train, .. }
                if *train || earlier.trusts_decisions() || !awaits =>
            {
                Action::Update
            }
            _ => Action::Hold,
        };
        // A blind start's decisions say nothing of where the levels are.
        let learning =
            if schedule.blind && action == Action::Update { Action::Hold } else { action };
        self.trackers.step(outputs, self.target_window.latest(), learning);

        let Some(steps) = self.block.steps else { return };
        let middle = self.block.pam.levels as u8 / 2;
        let repeats = self.excitation.step(self.targets.iter().map(|&level| level >= middle));
        let (word, fine, frac) =
            (self.block.word(), self.block.fine(), self.block.accumulator().frac());
        let is_open =
            if self.block.starts_blind { !schedule.blind } else { earlier.trusts_decisions() };
        match (&self.registers.load, action) {
            (Some(values), _) => {
                for (accumulator, value) in self.accumulators.iter_mut().zip(values) {
                    *accumulator = value << (frac - word.frac());
                }
            }
            (_, Action::Restart) => self.accumulators.copy_from_slice(&self.start),
            (_, Action::Update) if !repeats => {
                let [closed, open, tracking] = self.block.shifts(steps);
                let training = if is_open { open } else { closed };
                let shift = if schedule.train || schedule.acquiring { training } else { tracking };
                self.update(filter, shift as i32, schedule);
            }
            _ => {}
        }
        if self.registers.load.is_some() || action == Action::Restart || !is_open {
            self.velocities.fill(0);
        }

        let coefficients = self.in_flight.recycle();
        for (coefficient, accumulator) in coefficients.iter_mut().zip(&self.accumulators) {
            *coefficient = accumulator >> (frac - word.frac());
        }
        let bias = coefficients.len() - 1;
        coefficients[bias] = self.accumulators[bias] >> (frac - fine.frac());
    }

    /// One LMS update. The step size is a shift, up from the accumulator's LSB.
    fn update(&mut self, filter: &filter::model::Model, shift: i32, schedule: &Schedule) {
        let block = &self.block;
        let (word, frac, format) = (block.word(), block.gradient_frac(), block.accumulator());
        let boost = format.frac() - frac - shift + self.registers.step;
        let (window, targets, errors) =
            (&filter.regressors, self.target_window.latest(), &self.errors[..block.update_lanes]);

        let newest = block.span() - 1;
        let of_taps = (0..block.taps).map(|tap| {
            let met = window[newest - block.delay(tap)..].iter().step_by(block.spacing);
            gradient(block, errors, met.copied())
        });
        let kernels = block.kernels.len();
        let of_terms = (0..kernels).map(|kernel| {
            gradient(
                block,
                errors,
                filter.terms.latest()[kernel..].iter().step_by(kernels).copied(),
            )
        });
        let value = |&level: &u8| self.levels[usize::from(level)];
        let of_feedback = (0..block.feedback_taps)
            .rev()
            .map(|age| gradient(block, errors, targets[age..].iter().map(value)));
        let gradients = of_taps.chain(of_terms).chain(of_feedback);
        let half_errors = match block.update {
            Update::SignData => coarse(block, errors).sum(),
            _ => errors.iter().sum::<i64>() << (frac - word.frac() - 1),
        };

        let moving = if schedule.blind { block.taps } else { self.accumulators.len() };
        let gradients = gradients.chain(block.bias.then_some(half_errors));
        let coefficients = self.accumulators[..moving].iter_mut().zip(&mut self.velocities);
        for (coefficient, gradient) in coefficients.zip(gradients) {
            Momentum::update(self.momentum, format, coefficient.into(), gradient << boost);
        }
    }
}

/// What each of the `errors` counts for in sign-data LMS, as a raw [`Equalizer::coarse_error`].
fn coarse(block: &Equalizer, errors: &[i64]) -> impl Iterator<Item = i64> {
    let (format, frac) = (block.coarse_error(), block.error().frac());
    errors.iter().enumerate().map(move |(lane, &error)| {
        let halves = format.narrow(error, frac, Rounding::Floor, Overflow::Saturate);
        let is_first = lane % 2 == 0 && lane + 1 < errors.len();
        if is_first { (halves + 1) & !1 } else { halves | 1 }
    })
}

/// One weight's gradient, with [`Equalizer::gradient_frac`] fraction bits.
pub fn gradient(block: &Equalizer, errors: &[i64], regressors: impl Iterator<Item = i64>) -> i64 {
    let (frac, coarse_frac) = (block.error().frac(), block.coarse_frac());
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
        Update::SignData => {
            let terms =
                coarse(block, errors).zip(pairs).map(|(e, (_, x))| if x < 0 { -e } else { e });
            (terms.sum(), coarse_frac + 1)
        }
    };
    Rounding::NearestEven.shift(sum, sum_frac - block.gradient_frac())
}
