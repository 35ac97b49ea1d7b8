//! The stability of the delayed LMS loop, and the step that follows from it.

use std::f64::consts::PI;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What each lane adds to a weight's gradient. A sign needs no multiplier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Update {
    /// The error times the regressor.
    Full,
    /// The error's sign times the regressor.
    SignError,
    /// The error times the regressor's sign.
    SignData,
}

impl fmt::Display for Update {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The step, mu, that a shift stands for.
pub fn step_of(shift: u32) -> f64 {
    0.5 / f64::from(shift).exp2()
}

/// How the coefficients move. Twice a step is `2^-shift`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Steps {
    /// The shift while the symbols are known; no more than `tracking`.
    pub training: u32,
    /// The shift in the payload.
    pub tracking: u32,
    /// The payload moves the coefficients only once decisions have taken over. After ample
    /// training, an error too large for that is noise, and its wrong decisions would mislead.
    pub awaits_convergence: bool,
}

/// The loop as the stability bound sees it. A *gain* is twice the step, `2 mu`.
#[derive(Clone, Copy, Debug)]
pub struct Stability {
    /// The lanes that update, and their share of all.
    pub lanes: usize,
    pub share: f64,
    pub taps: usize,
    /// Taps in a symbol. Samples so close are alike, which multiplies the largest eigenvalue.
    pub spacing: usize,
    /// The words by which an update comes later than in a textbook LMS.
    pub delay: u32,
    /// The mean of an input times what the update takes of it. The outer levels are at -1 and 1.
    pub power: f64,
    /// The largest eigenvalue on a flat channel, and on one that peaks 6 dB above that.
    pub eigenvalue: f64,
    pub peaked_eigenvalue: f64,
}

impl Stability {
    /// The published step of 0.004.
    const USUAL_SHIFT: u32 = 7;
    /// The bias moves at half the taps' rate, as a tap on an input of this power would.
    const BIAS_POWER: f64 = 0.5;

    /// The gain at which the loop diverges even on a flat channel.
    pub fn gain_limit(&self) -> f64 {
        self.delayed_limit(self.eigenvalue).min(1.0 / self.total_power())
    }

    /// The gain from which a design file is refused. It leaves feedback taps and kernels out of the
    /// eigenvalue, and must never fall: a stored design has to go on loading.
    pub fn refused_gain(&self) -> f64 {
        let eigenvalue = self.spacing as f64 * self.power.max(Self::BIAS_POWER);
        self.delayed_limit(eigenvalue).min(1.0 / self.total_power())
    }

    /// The usual gain as a shift, or a smaller one where the loop needs it: it leaves room for a
    /// channel that peaks 6 dB above flat, and for no more than 0.5 dB of tap noise.
    pub fn safe_shift(&self) -> u32 {
        let limit = self.delayed_limit(self.peaked_eigenvalue).min(0.25 / self.total_power());
        ((-limit.log2()).ceil() as u32).max(Self::USUAL_SHIFT)
    }

    /// The symbols in which the taps settle on a mild channel, and the monitor sees it.
    pub fn settling_symbols(&self, shift: u32) -> usize {
        (4.0 * f64::from(shift).exp2() / (self.power * self.share)) as usize + 1024
    }

    /// From `gain * lanes * eigenvalue < 2 sin(pi / (4 delay + 2))`.
    fn delayed_limit(&self, eigenvalue: f64) -> f64 {
        2.0 * (PI / f64::from(4 * self.delay + 2)).sin() / (self.lanes as f64 * eigenvalue)
    }

    /// The power in all taps together, which sets the noise of the taps.
    fn total_power(&self) -> f64 {
        self.taps as f64 * self.power + Self::BIAS_POWER
    }
}
