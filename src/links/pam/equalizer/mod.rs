//! The look-ahead decision-directed LMS equaliser.
//!
//! ```text
//! samples -> filter -- soft values --> detector -- final decisions --> de-mapper
//!              ^            |           ^    |
//!    gain ---> x            v           |    | early decisions
//!              '------- adaptation -----'<---'
//!            weights        | errors    learnt levels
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
pub mod tracker;
pub mod volterra;

use super::detector::{Choice, Detector, Shape};
use crate::dsp::{Coefficients, Pam, PipelineDepth};
use crate::numeric::{Format, ceil_log2};

pub use adaptation::{Action, Momentum, Stability, Steps, Update, step_of};
use excitation::Excitation;
use eye::Eye;
use mse_monitor::MseMonitor;
pub use status::Status;
use volterra::Kernel;

/// All lanes share one set of coefficients, which block LMS updates on every word.
///
/// A *weight* `w[i]` multiplies a *regressor* `u[k][i]`: a normalised sample, a Volterra term or an
/// earlier *target* (a training symbol or decision). `y[k] = bias + sum of w[i] * u[k][i]` estimates
/// symbol `k - lead`; `e[k] = target[k] - y[k]`; and `w[i] += 2 mu * sum of e[k] * u[k][i]`.
///
/// The samples do not wait to be normalised. The filter takes them as they come, with *folded*
/// taps: each weight times the gain, which is one product for all lanes.
#[derive(Clone, Debug, PartialEq)]
pub struct Equalizer {
    pub lanes: usize,
    pub taps: usize,
    /// Taps per symbol: 1 for T-spaced, 2 for T/2-spaced.
    pub spacing: usize,
    /// Each tap's *delay*: the samples from the newest to the one that it meets. Empty for
    /// consecutive taps, where tap `i` has the delay `i`.
    pub placed: Vec<usize>,
    /// The delay of the main tap.
    pub cursor: usize,
    pub kernels: Vec<Kernel>,
    pub detector: Choice,
    /// The number of DFE taps, which is also the memory of a trellis.
    pub feedback_taps: usize,
    /// The slicer's levels are learnt, and not evenly spaced.
    pub learns_levels: bool,
    /// Whether the bias adapts.
    pub bias: bool,
    pub pam: Pam,
    /// A sample before the gain.
    pub input: Format,
    /// Bits of a normalised sample, a weight and an error.
    pub precision: u32,
    /// The filter shares multipliers between lanes, where that saves any.
    pub is_fast: bool,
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
    /// It has no training symbols, and can start on Sato's error: see [`Self::blind_target`].
    pub starts_blind: bool,
    /// The receiver has a port for its outputs.
    pub has_soft_output: bool,
    /// The initial coefficients, loaded at reset and at each restart.
    pub start: Coefficients<f64>,
}

/// One word of the equaliser's input, for its model.
#[derive(Clone, Copy, Debug)]
pub struct Samples<'a> {
    /// Raw [`Equalizer::input`]s, and their raw gain.
    pub symbols: &'a [i64],
    pub gain: i64,
    /// What the scaler makes of those.
    pub normalized: &'a [i64],
}

impl Equalizer {
    /// Fraction bits beyond a sample's that the filter's sum and the gradient keep.
    const GUARD_BITS: i32 = 2;

    /// The bits of a soft value before its point, the sign included. Past that range it wraps, which
    /// takes an input over ten times the one that the gain was set for.
    const SOFT_BITS: u32 = 5;

    /// The format of a normalised sample, a weight and a level: -4..4.
    pub fn word(&self) -> Format {
        Format::signed(self.precision, self.precision as i32 - 3)
    }

    /// The format of the bias, whose resolution the filter's sum shares.
    pub fn fine(&self) -> Format {
        self.extended(Self::GUARD_BITS)
    }

    /// The filter's output.
    pub fn soft(&self) -> Format {
        Format::signed(Self::SOFT_BITS + self.fine().frac() as u32, self.fine().frac())
    }

    /// A weight times the gain. Four taps fit an 18-bit multiplier; more add up their rounding
    /// errors, and so keep more bits, up to the 25 of a DSP48E1.
    pub fn folded(&self) -> Format {
        let (word, longer) = (self.word().frac(), ceil_log2(self.taps.div_ceil(4)) as i32);
        let frac = (word - 4 + longer).min(word).max(self.fine().frac() - self.input.frac());
        let frac = frac.clamp(9, 16);
        Format::signed(9 + frac as u32, frac)
    }

    /// Whether its taps and its bias make up for a gain and an offset that are a few percent off.
    pub fn absorbs_level_errors(&self) -> bool {
        self.steps.is_some() && self.bias
    }

    /// Whether it reads normalised samples too. Sign-data LMS needs their signs alone.
    pub fn takes_normalized(&self) -> bool {
        !self.kernels.is_empty() || (self.steps.is_some() && self.update != Update::SignData)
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
        self.filter_lead() + self.decision_delay()
    }

    /// The part of that for the taps that look ahead, and the part for the detector.
    pub fn filter_lead(&self) -> usize {
        self.cursor / self.spacing
    }

    pub fn decision_delay(&self) -> usize {
        self.detector().look_ahead()
    }

    /// The symbols before the newest that an output depends on.
    pub fn memory(&self) -> usize {
        (self.span() - 1) / self.spacing + self.decision_delay()
    }

    /// The weights that the filter holds: all but the feedback taps.
    pub fn forward_weights(&self) -> usize {
        self.taps + self.kernels.len()
    }

    pub fn detector(&self) -> Box<dyn Detector> {
        let (lanes, taps, pam) = (self.lanes, self.feedback_taps, self.pam);
        let (word, soft, mean, learns_levels) =
            (self.word(), self.soft(), self.mean(), self.learns_levels);
        self.detector.of_shape(Shape { lanes, taps, pam, word, soft, mean, learns_levels })
    }

    /// Whether run-time registers set its monitors' thresholds, which only frames go by.
    pub fn has_thresholds(&self) -> bool {
        self.has_registers && !self.starts_blind
    }

    pub fn monitor(&self) -> MseMonitor {
        let (has_registers, pipeline) = (self.has_thresholds(), self.pipeline.beside());
        MseMonitor { has_registers, pipeline, ..MseMonitor::of(self.lanes, self.pam, self.error()) }
    }

    pub fn eye(&self) -> Eye {
        let Self { lanes, pam, has_registers, passes_closed_eye, .. } = *self;
        let training_words = self.monitor().settling_words();
        Eye { lanes, pam, error: self.error(), training_words, has_registers, passes_closed_eye }
    }

    pub fn excitation(&self) -> Excitation {
        Excitation {
            lanes: self.lanes,
            reach: self.span().div_ceil(self.spacing) + self.feedback_taps,
        }
    }
}
