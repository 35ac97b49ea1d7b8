//! The golden model of the MSE monitor.

use super::MseMonitor;
use crate::links::pam::RunTimeRegisters;
use crate::numeric::{Overflow, Rounding};

/// The equaliser's convergence flags and MSE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub converged: bool,
    /// The error is small enough now for decisions to be trusted.
    pub clean: bool,
    /// `clean` has been set at some time in this frame.
    pub decision_directed: bool,
    pub diverged: bool,
    /// In [`MseMonitor::POWER`].
    pub error_power: i64,
}

#[derive(Clone, Debug)]
pub struct Model {
    block: MseMonitor,
    limits: Limits,
    quick: i64,
    slow: i64,
    decision_directed: bool,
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
    pub fn new(block: &MseMonitor) -> Self {
        let limits = Limits {
            preset: block.preset(),
            converged: block.converged_below(),
            handover: block.handover_below(),
            diverged: [false, true].map(|supervised| block.diverged_above(supervised)),
        };
        Self { block: *block, quick: limits.preset, slow: 0, decision_directed: false, limits }
    }

    pub fn set_registers(&mut self, registers: &RunTimeRegisters) {
        let given = |power: i64| (power != 0).then_some(power << MseMonitor::QUICK_LOG2);
        self.limits.converged = given(registers.lock).unwrap_or(self.block.converged_below());
        self.limits.handover = given(registers.handover).unwrap_or(self.block.handover_below());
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
                energy += MseMonitor::POWER.narrow(
                    error * error,
                    2 * frac,
                    Rounding::Floor,
                    Overflow::Saturate,
                );
            }
            let lanes_log2 = errors.len().ilog2();
            self.quick += energy - (self.quick >> (MseMonitor::QUICK_LOG2 - lanes_log2));
            self.slow += energy - (self.slow >> (MseMonitor::SLOW_LOG2 - lanes_log2));
            self.decision_directed |= self.quick < self.limits.handover;
        } else {
            self.quick = self.limits.preset;
            self.decision_directed = false;
        }
        Status {
            converged: self.quick < self.limits.converged,
            clean: self.quick < self.limits.handover,
            decision_directed: self.decision_directed,
            diverged: adapt && self.quick > self.limits.diverged[usize::from(supervised)],
            error_power: self.slow >> MseMonitor::SLOW_LOG2,
        }
    }
}
