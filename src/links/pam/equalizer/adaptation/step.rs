//! The stability of the delayed LMS loop, and the step that follows from it.

use std::f64::consts::PI;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The LMS variant: what each lane adds to a weight's gradient. A sign needs no multiplier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Update {
    /// Standard LMS: the error times the regressor (the tap's input).
    Full,
    /// Sign-error LMS: the error's sign times the regressor.
    SignError,
    /// Sign-data LMS: the error times the regressor's sign.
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

/// The LMS step sizes, as shifts: `2 mu = 2^-shift`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Steps {
    /// The shift in training; no more than `tracking`.
    pub training: u32,
    /// The shift in the payload.
    pub tracking: u32,
    /// Adapt on the payload only after the switch to decision-directed mode. After ample training,
    /// an MSE too high for the switch is noise, and its wrong decisions would mislead the taps.
    pub awaits_convergence: bool,
}

/// The loop as the stability bound sees it. A *gain* is twice the step, `2 mu`.
#[derive(Clone, Copy, Debug)]
pub struct Stability {
    /// The lanes that update, and their share of all.
    pub lanes: usize,
    pub share: f64,
    pub taps: usize,
    /// Taps per symbol. T/2-spaced samples are correlated, which multiplies the largest eigenvalue.
    pub spacing: usize,
    /// The words by which an update comes later than in a textbook LMS.
    pub delay: u32,
    /// That, or the first release's if it was less. The default step and the refused ones follow
    /// it, so that a stored design keeps its step.
    pub planned_delay: u32,
    /// `E[x^2]` of an input, or `E[|x|]` for sign-data LMS, with the outer levels at -1 and 1.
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
        self.delayed_limit(self.delay, self.eigenvalue).min(1.0 / self.total_power())
    }

    /// The gain from which a design file is refused. It leaves DFE taps and kernels out of the
    /// eigenvalue, and no release may lower it: stored designs must still load.
    pub fn refused_gain(&self) -> f64 {
        let eigenvalue = self.spacing as f64 * self.power.max(Self::BIAS_POWER);
        self.delayed_limit(self.planned_delay, eigenvalue).min(1.0 / self.total_power())
    }

    /// The default gain as a shift, reduced where needed to stay stable on a channel that peaks 4
    /// to 6 dB above flat, and to keep the misadjustment within 0.5 dB.
    pub fn safe_shift(&self) -> u32 {
        let limit = self
            .delayed_limit(self.planned_delay, self.peaked_eigenvalue)
            .min(0.25 / self.total_power());
        ((-limit.log2()).ceil() as u32).max(Self::USUAL_SHIFT)
    }

    /// The symbols in which the taps' error falls to 1/e, on a flat channel.
    pub fn time_constant(&self, shift: u32) -> f64 {
        f64::from(shift).exp2() / (self.power * self.share)
    }

    /// The symbols for the taps to converge on a mild channel, and for the MSE monitor to see it.
    pub fn settling_symbols(&self, shift: u32) -> usize {
        (4.0 * self.time_constant(shift)) as usize + 1024
    }

    /// From `gain * lanes * eigenvalue < 2 sin(pi / (4 delay + 2))`.
    fn delayed_limit(&self, delay: u32, eigenvalue: f64) -> f64 {
        2.0 * (PI / f64::from(4 * delay + 2)).sin() / (self.lanes as f64 * eigenvalue)
    }

    /// The total input power of all taps, which sets the misadjustment.
    fn total_power(&self) -> f64 {
        self.taps as f64 * self.power + Self::BIAS_POWER
    }
}
