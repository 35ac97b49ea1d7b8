//! The look-ahead decision-directed LMS equaliser.

pub mod excitation;
pub mod eye;
pub mod fast;
mod gradient;
mod loading;
pub mod model;
pub mod mse_monitor;
pub mod rtl;
mod status;
mod step;
#[cfg(test)]
mod tests;
mod update;
pub mod volterra;

use super::detector::dfe::Dfe;
use super::run_time_registers::RunTimeRegisters;
use crate::dsp::pfir::Pfir;
use crate::dsp::realloc::Realloc;
use crate::dsp::{Coefficients, Pam, PipelineDepth};
use crate::hdl::tree_stages;
use crate::numeric::Format;
use excitation::Excitation;
use eye::Eye;
use mse_monitor::MseMonitor;
pub use status::Status;
pub use step::{Stability, Steps, Update, step_of};
use volterra::{Kernel, Volterra};

/// All lanes share one set of coefficients, and their errors update it on every word.
///
/// A *weight* `w[i]` multiplies a *regressor* `u[k][i]`: a sample, a Volterra term or an earlier
/// target. Then `y[k] = bias + sum of w[i] * u[k][i]`, `e[k] = target[k] - y[k]` and
/// `w[i] += 2 mu * sum of e[k] * u[k][i]`. Output `k` is symbol `k - lead`.
#[derive(Clone, Debug, PartialEq)]
pub struct Equalizer {
    pub lanes: usize,
    pub taps: usize,
    /// Samples, and so taps, in a symbol: 1 or 2.
    pub spacing: usize,
    /// The taps that look ahead of the symbol.
    pub cursor: usize,
    pub kernels: Vec<Kernel>,
    pub feedback_taps: usize,
    /// Whether the bias adapts.
    pub bias: bool,
    pub pam: Pam,
    /// Bits of a sample, a weight and an error.
    pub precision: u32,
    /// Nothing if the coefficients are fixed.
    pub steps: Option<Steps>,
    pub update: Update,
    /// The first so many lanes update the coefficients.
    pub update_lanes: usize,
    pub pipeline: PipelineDepth,
    /// It has the inputs of a [`RunTimeRegisters`], and shows its coefficients. It then has steps.
    pub has_registers: bool,
    /// See [`Eye::passes_closed_eye`].
    pub passes_closed_eye: bool,
    /// The coefficients after a reset and at each fresh start.
    pub start: Coefficients<f64>,
}

impl Equalizer {
    /// Bits below a sample's last that the filter's sum and the gradient keep.
    const GUARD_BITS: i32 = 2;

    /// A sample, a weight, an estimate and an error: -4..4.
    pub fn word(&self) -> Format {
        Format::signed(self.precision, self.precision as i32 - 3)
    }

    /// The bias, and the scale of the filter's sum.
    pub fn fine(&self) -> Format {
        self.extended(Self::GUARD_BITS)
    }

    /// A coefficient's accumulator, which holds the smallest step of the gradient.
    pub fn accumulator(&self) -> Format {
        let shift = self.steps.map_or(0, |steps| steps.tracking) as i32;
        let frac = self.gradient_frac()
            + shift
            + i32::from(self.has_registers) * RunTimeRegisters::STEP_BITS;
        self.extended((frac - self.word().frac()).max(Self::GUARD_BITS))
    }

    /// A gradient's bits after the point. One from coarse errors has no more than the bias's.
    pub fn gradient_frac(&self) -> i32 {
        if self.update == Update::SignData { self.coarse_frac() + 2 } else { self.fine().frac() }
    }

    /// The coefficients that adapt: the weights, and perhaps the bias.
    pub fn adapted(&self) -> usize {
        self.forward_weights() + self.feedback_taps + usize::from(self.bias)
    }

    fn extended(&self, bits: i32) -> Format {
        Format::signed(self.precision + bits as u32, self.word().frac() + bits)
    }

    /// Samples in a word.
    pub fn word_samples(&self) -> usize {
        self.lanes * self.spacing
    }

    /// The symbols by which the output trails the input.
    pub fn lead(&self) -> usize {
        self.cursor / self.spacing
    }

    /// The symbols before the newest that the taps reach.
    pub fn memory(&self) -> usize {
        (self.taps - 1) / self.spacing
    }

    /// The weights that the filter holds: all but the feedback taps.
    pub fn forward_weights(&self) -> usize {
        self.taps + self.kernels.len()
    }

    pub fn realloc(&self) -> Realloc {
        Realloc {
            lanes: self.word_samples(),
            history: self.taps - self.spacing,
            sample: self.word(),
        }
    }

    pub fn volterra(&self) -> Volterra {
        let (lanes, taps, kernels) = (self.lanes, self.taps, self.kernels.clone());
        Volterra { lanes, taps, stride: self.spacing, kernels, sample: self.word() }
    }

    pub fn pfir(&self) -> Pfir {
        Pfir {
            lanes: self.lanes,
            taps: self.taps,
            stride: self.spacing,
            terms: self.kernels.len(),
            sample: self.word(),
            tap: self.word(),
            offset: self.fine(),
            pipeline: self.pipeline,
        }
    }

    pub fn dfe(&self) -> Dfe {
        let (lanes, taps, pam) = (self.lanes, self.feedback_taps, self.pam);
        Dfe { lanes, taps, pam, word: self.word(), estimate: self.pfir().output() }
    }

    pub fn monitor(&self) -> MseMonitor {
        let (has_registers, pipeline) = (self.has_registers, self.pipeline.beside());
        MseMonitor { has_registers, pipeline, ..MseMonitor::of(self.lanes, self.pam, self.word()) }
    }

    pub fn eye(&self) -> Eye {
        let Self { lanes, pam, has_registers, passes_closed_eye, .. } = *self;
        let training_words = self.monitor().settling_words();
        Eye { lanes, pam, error: self.word(), training_words, has_registers, passes_closed_eye }
    }

    pub fn excitation(&self) -> Excitation {
        Excitation { lanes: self.lanes, reach: self.memory() + 1 + self.feedback_taps }
    }

    /// The age at which the filter takes its samples and weights.
    pub fn filter_age(&self) -> u32 {
        self.volterra().latency()
    }

    /// The age of the filter's sums.
    pub fn sum_age(&self) -> u32 {
        self.filter_age() + self.pfir().latency()
    }

    /// The age of the decisions, and of the schedule.
    pub fn decision_age(&self) -> u32 {
        self.sum_age() + if self.feedback_taps > 0 { self.dfe().latency() } else { 0 }
    }

    /// The age of the errors. With feedback, the targets take a clock to become echoes.
    pub fn error_age(&self) -> u32 {
        self.decision_age() + 2 + u32::from(self.feedback_taps > 0)
    }

    /// The age of the gradients.
    pub fn gradient_age(&self) -> u32 {
        let lanes = self.update_lanes;
        self.error_age()
            + match (self.update, self.pipeline) {
                (Update::Full, PipelineDepth::Normal) => 2 + tree_stages(lanes.div_ceil(2)),
                (Update::Full, PipelineDepth::Deep) => 2 + tree_stages(lanes),
                _ => 1 + tree_stages(lanes),
            }
    }

    /// The age at which the coefficients take a gradient. Its rounding and its step may need a clock.
    pub fn update_age(&self) -> u32 {
        let needs_clock = self.pipeline == PipelineDepth::Deep
            || (self.pipeline == PipelineDepth::Normal && self.has_registers);
        self.gradient_age() + u32::from(needs_clock)
    }

    /// The bits after the point of the factor that a sign update keeps. An error's last
    /// bit is then about a tenth of the decision margin.
    pub fn coarse_frac(&self) -> i32 {
        self.word().frac().min(3 + self.pam.bits() as i32)
    }

    /// An error's sign stands for `2^-shift`: about the error's size at a BER of 1e-3.
    pub fn sign_error_shift(&self) -> i32 {
        1 + self.pam.bits() as i32
    }

    /// The age of the monitor's status.
    pub fn status_age(&self) -> u32 {
        self.error_age() + self.monitor().latency()
    }

    /// Whether the coefficients pass a register of their own on their way to the filter. A sign
    /// update lies among LUTs, far from the multipliers, and a clock cannot cover both way and product.
    pub fn relays_coefficients(&self) -> bool {
        self.pipeline == PipelineDepth::Normal && self.update != Update::Full
    }

    /// Word `n` is filtered with the coefficients that word `n - tap_lag` left.
    pub fn tap_lag(&self) -> u32 {
        self.update_age() + 1 + u32::from(self.relays_coefficients()) - self.filter_age()
    }

    /// Word `n` acts on the status that word `n - status_lag` left.
    pub fn status_lag(&self) -> u32 {
        self.status_age() - self.decision_age()
    }

    /// What limits the step.
    pub fn stability(&self) -> Stability {
        Stability {
            lanes: self.update_lanes,
            share: self.update_lanes as f64 / self.lanes as f64,
            taps: self.forward_weights() + self.feedback_taps,
            spacing: self.spacing,
            delay: self.tap_lag() - 1,
            eigenvalue: loading::largest_eigenvalue(self, 1.0),
            peaked_eigenvalue: loading::largest_eigenvalue(self, 4.0),
            power: match self.update {
                Update::SignData => self.pam.mean_magnitude(),
                Update::Full | Update::SignError => self.pam.power(),
            },
        }
    }
}
