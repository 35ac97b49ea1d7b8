//! The golden model of the MSE monitor.

use std::ops::Range;

use super::MseMonitor;
use crate::links::pam::RunTimeRegisters;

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
    /// An error gains these bits and loses [`Self::MOST_DROPPED`], to have a magnitude's scale.
    padding: i32,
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
    const MOST_DROPPED: i32 = 16;

    pub fn new(block: &MseMonitor) -> Self {
        let limits = Limits {
            preset: block.preset(),
            converged: block.converged_below(),
            handover: block.handover_below(),
            diverged: [false, true].map(|supervised| block.diverged_above(supervised)),
        };
        let padding = Self::MOST_DROPPED + MseMonitor::MAGNITUDE.frac() - block.error.frac();
        Self {
            block: *block,
            padding,
            quick: limits.preset,
            slow: 0,
            decision_directed: false,
            limits,
        }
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
        let padding = self.padding;
        let sizes = errors.iter().map(|&error| error.into() << padding >> Self::MOST_DROPPED);
        self.watch_sizes(sizes.map(|error| (error ^ (error >> 63)) as usize), adapt, supervised)
    }

    /// The same, for their raw [`MseMonitor::MAGNITUDE`]s.
    #[inline(always)]
    pub fn watch_sizes(
        &mut self,
        sizes: impl ExactSizeIterator<Item = usize>,
        adapt: bool,
        supervised: bool,
    ) -> Status {
        if adapt {
            [self.quick, self.slow] = self.averaged(sizes);
            self.decision_directed |= self.quick < self.limits.handover;
        } else {
            self.quick = self.limits.preset;
            self.decision_directed = false;
        }
        Status {
            converged: self.quick < self.limits.converged,
            clean: self.quick < self.limits.handover,
            decision_directed: self.decision_directed,
            diverged: adapt && self.quick >= self.limits.diverged[usize::from(supervised)],
            error_power: self.slow >> MseMonitor::SLOW_LOG2,
        }
    }

    /// The range of the quick average in which, on decisions, every flag stays as it is.
    #[inline(always)]
    pub fn steady_range(&self) -> Range<i64> {
        let limits = [self.limits.converged, self.limits.handover, self.limits.diverged[0]];
        let below = limits.into_iter().filter(|&limit| limit <= self.quick).max();
        let above = limits.into_iter().filter(|&limit| limit > self.quick).min();
        below.unwrap_or(i64::MIN)..above.unwrap_or(i64::MAX)
    }

    /// Takes a word of decisions only if it stays in that `range`, and returns the error power.
    #[inline(always)]
    pub fn watch_within(
        &mut self,
        sizes: impl ExactSizeIterator<Item = usize>,
        range: &Range<i64>,
    ) -> Option<i64> {
        let [quick, slow] = self.averaged(sizes);
        range.contains(&quick).then(|| {
            (self.quick, self.slow) = (quick, slow);
            slow >> MseMonitor::SLOW_LOG2
        })
    }

    /// The quick and the slow average after one more word.
    #[inline(always)]
    fn averaged(&self, sizes: impl ExactSizeIterator<Item = usize>) -> [i64; 2] {
        let lanes_log2 = sizes.len().ilog2();
        let energy: i64 = sizes.map(|size| i64::from(POWERS[size % POWERS.len()])).sum();
        let moved = |average: i64, log2: u32| average + energy - (average >> (log2 - lanes_log2));
        [moved(self.quick, MseMonitor::QUICK_LOG2), moved(self.slow, MseMonitor::SLOW_LOG2)]
    }
}

/// The raw power for each raw [`MseMonitor::MAGNITUDE`].
static POWERS: [u32; 1024] = {
    let (mut powers, mut magnitude) = ([0; 1024], 0);
    while magnitude < powers.len() {
        let lost = if magnitude >> MseMonitor::MANTISSA_BITS == 0 { 0 } else { 4 };
        let mantissa = (magnitude >> lost) as u32;
        powers[magnitude] = (mantissa * (mantissa + 1)) << (2 * lost);
        magnitude += 1;
    }
    powers
};
