//! Any detector but a plain slicer, within the kernel: its model, and all that it learns.

use super::Outputs;
use crate::dsp::{Coefficients, Window};
use crate::links::pam::detector::{self, Decisions};
use crate::links::pam::equalizer::tracker::model::Trackers;
use crate::links::pam::equalizer::{Action, Equalizer, Momentum, adaptation};
use crate::numeric::{Delay, Format};

#[derive(Clone, Debug)]
pub struct Feedback {
    block: Equalizer,
    detector: Box<dyn detector::Model>,
    /// Each level's amplitude.
    levels: Vec<i64>,
    /// The latest word's.
    soft: Vec<i64>,
    decisions: Decisions<u8>,
    targets: Window<u8>,
    errors: Vec<i64>,
    accumulators: Vec<i64>,
    start: Vec<i64>,
    format: Format,
    momentum: Option<Momentum>,
    velocities: Vec<i64>,
    /// The bits that an accumulator has below a weight's.
    extra: i32,
    in_flight: Delay<Vec<i64>>,
    trackers: Trackers,
}

impl Feedback {
    pub fn new(block: &Equalizer) -> Self {
        let (word, lanes) = (block.word(), block.lanes);
        let weights = Vec::from_iter(block.start.feedback.iter().map(|&it| word.quantize(it)));
        let extra = block.accumulator().frac() - word.frac();
        let start = Vec::from_iter(weights.iter().map(|weight| weight << extra));
        let amplitudes = (0..block.pam.levels as u8).map(|level| block.pam.amplitude(level));
        Self {
            block: block.clone(),
            detector: block.detector().fast_model(),
            levels: amplitudes.map(|amplitude| word.quantize(amplitude)).collect(),
            soft: vec![0; lanes],
            decisions: Decisions { early: vec![0; lanes], finals: vec![0; lanes] },
            targets: Window::new(lanes, block.feedback_taps),
            errors: vec![0; block.update_lanes],
            accumulators: start.clone(),
            start,
            format: block.accumulator(),
            momentum: block.momentum(),
            velocities: vec![0; block.feedback_taps],
            extra,
            in_flight: Delay::new(block.weight_lag(), weights),
            trackers: Trackers::new(block),
        }
    }

    /// Its coefficients for the next word.
    pub fn coefficients(&self) -> Coefficients<f64> {
        let weights = self.in_flight.oldest().iter().map(|&raw| self.block.word().real(raw));
        Coefficients { feedback: weights.collect(), ..self.trackers.coefficients() }
    }

    /// Each level's target for that word: a learnt one, or else the `even` one.
    pub fn targets<const N: usize>(&self, even: &[i32; N]) -> [i32; N] {
        std::array::from_fn(|level| self.trackers.target(level).map_or(even[level], |it| it as i32))
    }

    /// Decides the word at `first` of the `outputs`, and cancels its targets' ISI in the estimates.
    /// `known` has the levels that were sent, in training.
    pub fn decide(&mut self, outputs: &mut Outputs, first: usize, known: Option<&[i32]>) {
        let Self { detector, soft, decisions, .. } = self;
        let word = first..first + soft.len();
        let estimates = &mut outputs.estimates[word.clone()];
        soft.iter_mut().zip(&*estimates).for_each(|(soft, &estimate)| *soft = estimate.into());
        detector.step(soft, self.trackers.learnt(self.in_flight.oldest()), decisions);
        for (to, from) in
            [(&mut outputs.early, &decisions.early), (&mut outputs.finals, &decisions.finals)]
        {
            to[word.clone()].iter_mut().zip(from).for_each(|(to, &level)| *to = level.into());
        }
        for (target, &level) in decisions.early.iter_mut().zip(known.unwrap_or_default()) {
            *target = level as u8;
        }
        detector.cancel_isi(self.targets.step(&decisions.early), soft);
        estimates.iter_mut().zip(&*soft).for_each(|(estimate, &soft)| *estimate = soft as i32);
    }

    pub fn restart(&mut self) {
        self.accumulators.copy_from_slice(&self.start);
    }

    /// Takes the momentum away.
    pub fn stop(&mut self) {
        self.velocities.fill(0);
    }

    /// Updates the weights from that word's `errors`, with a step of `2^gain` accumulator LSBs.
    pub fn update(&mut self, errors: &[i32], gain: i32) {
        self.errors.iter_mut().zip(errors).for_each(|(to, &error)| *to = error.into());
        for (age, weight) in
            self.accumulators.iter_mut().zip(&mut self.velocities).rev().enumerate()
        {
            let met = self.targets.latest()[age..].iter().map(|&it| self.levels[usize::from(it)]);
            let change = adaptation::model::gradient(&self.block, &self.errors, met) << gain;
            Momentum::update(self.momentum, self.format, weight.into(), change);
        }
    }

    /// Takes the word's `learning` action, and sends the weights on their way.
    pub fn advance(&mut self, learning: Action) {
        self.trackers.step(&self.soft, self.targets.latest(), learning);
        for (weight, accumulator) in self.in_flight.recycle().iter_mut().zip(&self.accumulators) {
            *weight = accumulator >> self.extra;
        }
    }
}
