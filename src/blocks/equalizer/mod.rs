//! The look-ahead decision-directed LMS equaliser.

pub mod model;
pub mod rtl;
mod step;
#[cfg(test)]
mod tests;

pub use step::{Stability, step_of};

use super::Pam;
use super::monitor::Monitor;
use super::pfir::Pfir;
use super::realloc::Realloc;
use crate::hdl::tree_stages;
use crate::numeric::Format;

/// All lanes share one set of taps, and all their errors update it on every word.
///
/// `y[k] = bias + sum of tap[i] * x[k - i]`, `e[k] = target[k] - y[k]` and
/// `tap[i] += 2^-step_shift * sum of e[k] * x[k - i]`. Output `k` is symbol `k - cursor`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Equalizer {
    pub lanes: usize,
    pub taps: usize,
    /// The taps that look ahead of the symbol.
    pub cursor: usize,
    pub pam: Pam,
    /// Bits of a sample, a tap and an error.
    pub precision: u32,
    /// Twice the step is `2^-step_shift`.
    pub step_shift: u32,
}

impl Equalizer {
    /// Bits below a sample's last that the filter's sum and the gradient keep.
    const GUARD_BITS: i32 = 2;

    /// A sample, a tap, an estimate and an error: -4..4.
    pub fn word(&self) -> Format {
        Format::signed(self.precision, self.precision as i32 - 3)
    }

    /// The bias, and the scale of the filter's sum and of the gradient.
    pub fn fine(&self) -> Format {
        self.extended(Self::GUARD_BITS)
    }

    /// A tap's accumulator, which holds the smallest step of the gradient.
    pub fn accumulator(&self) -> Format {
        self.extended(Self::GUARD_BITS + self.step_shift as i32)
    }

    fn extended(&self, bits: i32) -> Format {
        Format::signed(self.precision + bits as u32, self.word().frac() + bits)
    }

    pub fn realloc(&self) -> Realloc {
        Realloc { lanes: self.lanes, history: self.taps - 1, sample: self.word() }
    }

    pub fn pfir(&self) -> Pfir {
        let (sample, tap) = (self.word(), self.word());
        Pfir { lanes: self.lanes, taps: self.taps, sample, tap, offset: self.fine() }
    }

    pub fn monitor(&self) -> Monitor {
        Monitor::of(self.lanes, self.pam, self.word())
    }

    /// The age of the decisions, and of the schedule.
    pub fn decision_age(&self) -> u32 {
        self.pfir().latency()
    }

    /// The age of the errors.
    pub fn error_age(&self) -> u32 {
        self.decision_age() + 2
    }

    /// The age of the gradients.
    pub fn gradient_age(&self) -> u32 {
        self.error_age() + 1 + tree_stages(self.lanes)
    }

    /// The age of the monitor's status.
    pub fn status_age(&self) -> u32 {
        self.error_age() + self.monitor().latency()
    }

    /// Word `n` is filtered with the taps that word `n - tap_lag` left.
    pub fn tap_lag(&self) -> u32 {
        self.gradient_age() + 1
    }

    /// Word `n` acts on the status that word `n - status_lag` left.
    pub fn status_lag(&self) -> u32 {
        self.status_age() - self.decision_age()
    }

    /// The step, mu.
    pub fn step(&self) -> f64 {
        step_of(self.step_shift)
    }

    /// What limits the step.
    pub fn stability(&self) -> Stability {
        Stability {
            lanes: self.lanes,
            taps: self.taps,
            delay: self.tap_lag() - 1,
            power: self.pam.power(),
        }
    }
}
