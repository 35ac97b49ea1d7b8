//! When each part of the equaliser sees a word. Its samples come in at age 0.

use super::Equalizer;
use crate::dsp::Stage;

#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// From the samples and the weights to the soft values.
    pub filter: Stage,
    /// From the soft values to the early decisions, where the schedule joins, and to the finals.
    pub early: Stage,
    pub finals: Stage,
    pub error: Stage,
    pub gradient: Stage,
    /// The coefficients' own registers.
    pub accumulator: Stage,
    /// From the errors to the status.
    pub monitor: Stage,
}

impl Equalizer {
    pub fn timeline(&self) -> Timeline {
        let detector = self.detector();
        let filter = Stage::after([self.volterra().latency()], self.pfir().latency());
        let early = filter.then(detector.early_latency());
        let error = early.then(self.error_latency());
        let gradient = error.then(self.gradient_latency());
        Timeline {
            filter,
            early,
            finals: filter.then(detector.final_latency()),
            error,
            gradient,
            accumulator: gradient.then(self.scaling_latency()).then(1),
            monitor: error.then(self.monitor().latency()),
        }
    }

    /// The LMS loop's delay: word `n` is filtered with the update from word `n - tap_lag`.
    pub fn tap_lag(&self) -> u32 {
        let Timeline { filter, accumulator, .. } = self.timeline();
        accumulator.then(self.relays_coefficients().into()).output - filter.input
    }

    /// Word `n` acts on the status from word `n - status_lag`.
    pub fn status_lag(&self) -> u32 {
        let Timeline { early, monitor, .. } = self.timeline();
        monitor.output - early.output
    }
}
