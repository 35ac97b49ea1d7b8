//! The look-ahead decision-directed LMS equaliser.
//!
//! ```text
//! samples -> filter -- soft values --> detector -- final decisions --> de-mapper
//!              ^            |           ^    |
//!              |            v           |    | early decisions
//!              '------- adaptation -----'<---'
//!            weights        | errors
//!                           v
//!                  MSE and eye monitors
//! ```

mod adaptation;
pub mod excitation;
pub mod eye;
pub mod fast;
mod filter;
pub mod model;
pub mod mse_monitor;
pub mod rtl;
mod status;
#[cfg(test)]
mod tests;
mod timeline;
pub mod volterra;

use super::detector::{Choice, Detector, Shape};
use crate::dsp::pfir::Pfir;
use crate::dsp::realloc::Realloc;
use crate::dsp::{Coefficients, Pam, PipelineDepth};
use crate::numeric::Format;

pub use adaptation::{Stability, Steps, Update, step_of};
use excitation::Excitation;
use eye::Eye;
use mse_monitor::MseMonitor;
pub use status::Status;
use volterra::{Kernel, Volterra};

/// All lanes share one set of coefficients, which block LMS updates on every word.
///
/// A *weight* `w[i]` multiplies a *regressor* `u[k][i]`: a sample, a Volterra term or an earlier
/// *target* (a training symbol or decision). `y[k] = bias + sum of w[i] * u[k][i]` estimates symbol
/// `k - lead`; `e[k] = target[k] - y[k]`; and `w[i] += 2 mu * sum of e[k] * u[k][i]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Equalizer {
    pub lanes: usize,
    pub taps: usize,
    /// Taps per symbol: 1 for T-spaced, 2 for T/2-spaced.
    pub spacing: usize,
    /// The index of the main tap, which is the number of precursor taps.
    pub cursor: usize,
    pub kernels: Vec<Kernel>,
    pub detector: Choice,
    /// The number of DFE taps.
    pub feedback_taps: usize,
    /// Whether the bias adapts.
    pub bias: bool,
    pub pam: Pam,
    /// Bits of a sample, a weight and an error.
    pub precision: u32,
    /// The LMS step sizes; `None` if the coefficients are fixed.
    pub steps: Option<Steps>,
    pub update: Update,
    /// How many lanes, from lane 0, contribute to the update.
    pub update_lanes: usize,
    pub pipeline: PipelineDepth,
    /// It has the [`RunTimeRegisters`] inputs, and outputs its coefficients. Needs `steps`.
    pub has_registers: bool,
    /// See [`Eye::passes_closed_eye`].
    pub passes_closed_eye: bool,
    /// It has no training symbols, and starts on Sato's error: see [`Self::blind_target`].
    pub starts_blind: bool,
    /// The receiver has a port for its outputs.
    pub has_soft_output: bool,
    /// The initial coefficients, loaded at reset and at each restart.
    pub start: Coefficients<f64>,
}

impl Equalizer {
    /// Fraction bits beyond a sample's that the filter's sum and the gradient keep.
    const GUARD_BITS: i32 = 2;

    /// The format of a sample, a weight, an estimate and an error: -4..4.
    pub fn word(&self) -> Format {
        Format::signed(self.precision, self.precision as i32 - 3)
    }

    /// The format of the bias, whose resolution the filter's sum shares.
    pub fn fine(&self) -> Format {
        self.extended(Self::GUARD_BITS)
    }

    /// The number of coefficients that adapt: the weights, and the bias if enabled.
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

    pub fn detector(&self) -> Box<dyn Detector> {
        let (lanes, taps, pam) = (self.lanes, self.feedback_taps, self.pam);
        self.detector.of_shape(Shape {
            lanes,
            taps,
            pam,
            word: self.word(),
            soft: self.pfir().output(),
        })
    }

    /// Whether run-time registers set its monitors' thresholds, which only frames go by.
    pub fn has_thresholds(&self) -> bool {
        self.has_registers && !self.starts_blind
    }

    pub fn monitor(&self) -> MseMonitor {
        let (has_registers, pipeline) = (self.has_thresholds(), self.pipeline.beside());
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
}
