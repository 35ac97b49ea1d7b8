//! The golden model of the error monitor.

use super::Monitor;
use crate::blocks::Tuning;
use crate::numeric::{Overflow, Rounding};

/// How the equaliser fares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub converged: bool,
    /// The error is small enough now for decisions to be trusted.
    pub clean: bool,
    /// It has been so in this frame.
    pub handed_over: bool,
    pub diverged: bool,
    /// In [`Monitor::POWER`].
    pub error_power: i64,
}

#[derive(Clone, Debug)]
pub struct Model {
    block: Monitor,
    limits: Limits,
    quick: i64,
    slow: i64,
    handed_over: bool,
}

#[derive(Clone, Debug)]
struct Limits {
    preset: i64,
    converged: i64,
    handover: i64,
    /// On decisions, then on training symbols.
    diverged: [i64; 2],
}

impl Model {
    pub fn new(block: &Monitor) -> Self {
        let limits = Limits {
            preset: block.preset(),
            converged: block.converged_below(),
            handover: block.handover_below(),
            diverged: [false, true].map(|supervised| block.diverged_above(supervised)),
        };
        Self { block: *block, quick: limits.preset, slow: 0, handed_over: false, limits }
    }

    pub fn tune(&mut self, tuning: &Tuning) {
        let given = |power: i64| (power != 0).then_some(power << Monitor::QUICK_LOG2);
        self.limits.converged = given(tuning.lock).unwrap_or(self.block.converged_below());
        self.limits.handover = given(tuning.handover).unwrap_or(self.block.handover_below());
    }

    /// Takes a word's errors. They count while `adapt`; `supervised` errors are from training.
    pub fn step(&mut self, errors: &[i64], adapt: bool, supervised: bool) -> Status {
        self.watch(&errors[..self.block.lanes], adapt, supervised)
    }

    /// The same, for the errors of the watched lanes alone.
    #[inline(always)]
    pub fn watch<T: Copy + Into<i64>>(
        &mut self,
        errors: &[T],
        adapt: bool,
        supervised: bool,
    ) -> Status {
        if adapt {
            let frac = self.block.error_frac();
            let mut energy = 0;
            for &error in errors {
                let error = error.into() >> (self.block.error.frac() - frac);
                energy += Monitor::POWER.narrow(
                    error * error,
                    2 * frac,
                    Rounding::Floor,
                    Overflow::Saturate,
                );
            }
            let lanes_log2 = errors.len().ilog2();
            self.quick += energy - (self.quick >> (Monitor::QUICK_LOG2 - lanes_log2));
            self.slow += energy - (self.slow >> (Monitor::SLOW_LOG2 - lanes_log2));
            self.handed_over |= self.quick < self.limits.handover;
        } else {
            self.quick = self.limits.preset;
            self.handed_over = false;
        }
        Status {
            converged: self.quick < self.limits.converged,
            clean: self.quick < self.limits.handover,
            handed_over: self.handed_over,
            diverged: adapt && self.quick > self.limits.diverged[usize::from(supervised)],
            error_power: self.slow >> Monitor::SLOW_LOG2,
        }
    }
}
