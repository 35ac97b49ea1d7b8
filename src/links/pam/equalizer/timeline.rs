//! When each part of the equaliser sees a word. Its samples come in at age 0.

use super::tracker::Tracker;
use super::{Equalizer, Update};
use crate::dsp::{PipelineDepth, Stage};
use crate::links::pam::detector::dfe::Dfe;

#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// From the samples to their normalised copies, which come from outside.
    pub scaler: Stage,
    /// From the weights to the soft values.
    pub filter: Stage,
    /// Within that: the linear taps, and the weights of any Volterra terms.
    pub linear: Stage,
    pub kernels: Stage,
    /// From the soft values to the early decisions, where the schedule joins, and to the finals.
    pub early: Stage,
    pub finals: Stage,
    pub error: Stage,
    pub gradient: Stage,
    /// The coefficients' own registers.
    pub accumulator: Stage,
    /// From the errors to the status.
    pub monitor: Stage,
    /// From the outputs to any learnt levels, and the age at which the detector takes those.
    pub tracker: Stage,
    pub learnt: u32,
}

impl Equalizer {
    pub fn timeline(&self) -> Timeline {
        let detector = self.detector();
        let (scaler, volterra) = (Stage::after([0], self.scaler_latency()), self.volterra());
        let mut linear = Stage::after([0], self.pfir().latency());
        let mut kernels = linear.then(0);
        if !self.kernels.is_empty() {
            // The linear part joins the last clock of the kernels' sum, and starts just in time.
            let (terms, weighing) = (scaler.then(volterra.latency()), volterra.weighing_latency());
            let end = terms.then(weighing).output.max(linear.output + 1);
            linear = Stage::after([end - 1 - linear.latency()], linear.latency());
            kernels = Stage::after([end - weighing], weighing);
        }
        let filter = Stage { input: linear.input.min(kernels.input), output: kernels.output };
        let early = filter.then(detector.early_latency());
        let error = early.then(self.error_latency());
        let gradient = error.then(self.gradient_latency());
        Timeline {
            scaler,
            filter,
            linear,
            kernels,
            early,
            finals: filter.then(detector.final_latency()),
            error,
            gradient,
            accumulator: gradient.then(self.scaling_latency()).then(1),
            monitor: error.then(self.monitor().latency()),
            tracker: Stage::after([error.output - 1], Tracker::LATENCY),
            learnt: filter.output - Dfe::ESTIMATE_AGE,
        }
    }

    /// Clocks to normalise a sample. Volterra kernels wait for it, so with those it takes one clock,
    /// as each of their own products does.
    fn scaler_latency(&self) -> u32 {
        let is_hurried = self.pipeline == PipelineDepth::Shallow || !self.kernels.is_empty();
        if is_hurried { 1 } else { self.pipeline.product_clocks() + 1 }
    }

    /// Word `n` has the weights from the update of word `n - weight_lag`.
    pub fn weight_lag(&self) -> u32 {
        let Timeline { filter, accumulator, .. } = self.timeline();
        accumulator.output - filter.input
    }

    /// Word `n` is filtered with the taps that word `n - fold_lag` folded. Sign-data LMS is a clock
    /// quicker than the others, which pays for a register between that product and the lanes.
    pub fn fold_lag(&self) -> u32 {
        let relays = self.pipeline == PipelineDepth::Normal && self.update == Update::SignData;
        self.pipeline.product_clocks() + u32::from(relays)
    }

    /// The LMS loop's delay: word `n` is filtered with the update from word `n - tap_lag`.
    pub fn tap_lag(&self) -> u32 {
        self.weight_lag() + self.fold_lag()
    }

    /// The words that the detector's look-ahead and any far taps add to that loop.
    pub fn further_lag(&self) -> u32 {
        self.decision_delay().div_ceil(self.lanes) as u32 + self.far_taps().words
    }

    /// Word `n` is decided with the levels that were learnt up to word `n - tracker_lag`.
    pub fn tracker_lag(&self) -> u32 {
        let Timeline { tracker, learnt, .. } = self.timeline();
        tracker.output - learnt
    }

    /// Word `n` acts on the status from word `n - status_lag`.
    pub fn status_lag(&self) -> u32 {
        let Timeline { early, monitor, .. } = self.timeline();
        monitor.output - early.output
    }
}
