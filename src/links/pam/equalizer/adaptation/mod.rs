//! Adaptation: each symbol's error, and the LMS update of the weights from it.

mod errors;
mod gradient;
mod loading;
pub mod model;
mod momentum;
pub mod rtl;
mod sign_data;
mod step;
mod update;

pub use momentum::Momentum;
pub use step::{Stability, Steps, Update, step_of};

use super::Equalizer;
use super::mse_monitor::MseMonitor;
use crate::dsp::PipelineDepth;
use crate::hdl::tree_stages;
use crate::links::pam::{RunTimeRegisters, released};
use crate::numeric::Format;

/// What a word does to some coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Restart,
    Update,
    Hold,
}

impl Equalizer {
    /// A coefficient's accumulator: fine enough for a gradient's LSB at the smallest step size.
    pub fn accumulator(&self) -> Format {
        let shift = self.steps.map_or(0, |steps| steps.tracking) as i32;
        let frac = self.gradient_frac()
            + shift
            + i32::from(self.has_registers) * RunTimeRegisters::STEP_BITS;
        self.extended((frac - self.word().frac()).max(Self::GUARD_BITS))
    }

    /// An error. Sign-data LMS truncates it, so then it is only as fine as the MSE monitor reads it.
    pub fn error(&self) -> Format {
        match self.update {
            Update::SignData => {
                let frac = self.word().frac().min(MseMonitor::MAGNITUDE.frac());
                Format::signed(3 + frac as u32, frac)
            }
            Update::Full | Update::SignError => self.word(),
        }
    }

    /// A target, given as a raw [`Self::word`], at the scale of an [`Self::error`]. Where that is
    /// coarser it is half a step lower, as the estimate that is taken from it is when truncated.
    pub fn as_target(&self, raw: i64) -> i64 {
        let dropped = self.word().frac() - self.error().frac();
        (raw - (1 << dropped >> 1)) >> dropped
    }

    /// A gradient's fraction bits. Sign-data LMS truncates the errors, and needs fewer.
    pub fn gradient_frac(&self) -> i32 {
        if self.update == Update::SignData { self.coarse_frac() + 2 } else { self.fine().frac() }
    }

    /// The fraction bits kept of the other factor in a sign update. An error's LSB is then about a
    /// tenth of the decision margin.
    pub fn coarse_frac(&self) -> i32 {
        self.word().frac().min(3 + self.pam.bits() as i32)
    }

    /// An error in sign-data LMS: in half steps, and limited to an outer level, or for OOK to two.
    ///
    /// Lanes go in pairs. The first's error is rounded to a whole step. The second's is truncated,
    /// and stands for the middle of its step, as does that of a lane left over. So neither has a
    /// bias, and their sum is an odd number of half steps, which inverting its bits negates.
    pub fn coarse_error(&self) -> Format {
        let whole = if self.pam.levels == 2 { 2 } else { 1 };
        Format::signed(whole + 1 + self.coarse_frac() as u32, self.coarse_frac() + 1)
    }

    /// An error's sign stands for `2^-shift`: about the error's size at a BER of 1e-3.
    pub fn sign_error_shift(&self) -> i32 {
        1 + self.pam.bits() as i32
    }

    /// In a blind start, every symbol's target is this amplitude with the sign of its output (Sato).
    /// It is the one at which the update's mean is zero once the levels are in their places.
    ///
    /// Only the linear taps follow that error. A bias, a kernel or a feedback tap could meet it
    /// with a constant output.
    pub fn blind_target(&self) -> i64 {
        self.word().quantize(match self.update {
            Update::Full => self.pam.power() / self.pam.mean_magnitude(),
            Update::SignData | Update::SignError => self.pam.mean_magnitude(),
        })
    }

    /// Clocks from the early decisions to the errors: the targets, then the subtraction. With a
    /// DFE, selecting the targets' ISI takes one more.
    pub fn error_latency(&self) -> u32 {
        2 + u32::from(self.feedback_taps > 0)
    }

    /// Clocks from the errors to the gradients: a product or a pair's sum, and the sum over the lanes.
    pub fn gradient_latency(&self) -> u32 {
        let lanes = self.update_lanes;
        match (self.update, self.pipeline) {
            (Update::Full, PipelineDepth::Normal) => 2 + tree_stages(lanes.div_ceil(2)),
            (Update::Full, PipelineDepth::Deep) => 2 + tree_stages(lanes),
            (Update::SignData, PipelineDepth::Deep) => 1 + tree_stages(lanes),
            (Update::SignData, _) => 1 + tree_stages(lanes.div_ceil(2)),
            _ => 1 + tree_stages(lanes),
        }
    }

    /// Clocks to round a gradient and scale it by the step; 0 if that fits the accumulator's clock.
    pub fn scaling_latency(&self) -> u32 {
        let is_normal = self.pipeline == PipelineDepth::Normal;
        let is_full = self.has_registers || self.has_momentum();
        u32::from(self.pipeline == PipelineDepth::Deep || (is_normal && is_full))
    }

    /// The parameters of the LMS loop that bound its step size.
    pub fn stability(&self) -> Stability {
        Stability {
            lanes: self.update_lanes,
            share: self.update_lanes as f64 / self.lanes as f64,
            taps: self.forward_weights() + self.feedback_taps,
            spacing: self.spacing,
            delay: self.tap_lag() - 1 + self.further_lag(),
            planned_delay: match self.further_lag() {
                0 => (self.tap_lag() - 1).min(released::loop_delay(self)),
                further => self.tap_lag() - 1 + further,
            },
            eigenvalue: loading::largest_eigenvalue(self, 1.0),
            peaked_eigenvalue: loading::largest_eigenvalue(self, 4.0),
            power: match self.update {
                Update::SignData => self.pam.mean_magnitude(),
                Update::Full | Update::SignError => self.pam.power(),
            },
        }
    }
}
