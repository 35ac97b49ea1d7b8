//! The timing error detector.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::dsp::{Pam, Srrc};
use crate::hdl::tree_stages;
use crate::numeric::Format;

/// The algorithm of the timing error detector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// Gardner: the mid-symbol sample times the difference of its neighbours. It uses only the band
    /// edge, and settles where that is strongest, which suits a symbol-spaced equaliser best.
    Gardner,
    /// Mueller-Muller: a symbol's sample times the difference of the decisions around it. It uses
    /// the whole band, and settles where precursor and postcursor ISI are equal.
    MuellerMuller,
}

/// Sums `value * (guide before - guide after)`, which is positive when sampling is early. *Guides*
/// are on-time samples for Gardner, and decisions for Mueller-Muller. *Values* come from the
/// equaliser's input, so the taps cannot move the lock point and the two loops do not interact.
#[derive(Clone, Copy, Debug)]
pub struct TimingErrorDetector {
    pub method: Method,
    pub lanes: usize,
    /// A normalised value.
    pub sample: Format,
    pub pam: Pam,
    /// The symbols by which the equaliser's decisions lag its input.
    pub lead: usize,
}

impl TimingErrorDetector {
    /// The fraction bits that it keeps of its inputs. The loop averages out the rounding noise.
    pub const FRAC: i32 = 5;

    /// A guide's format: a normalised sample, or the index of a level.
    pub fn guide(&self) -> Format {
        match self.method {
            Method::Gardner => self.sample,
            Method::MuellerMuller => self.pam.format(),
        }
    }

    /// The distance in symbols between the two guides that are subtracted.
    pub fn reach(&self) -> usize {
        match self.method {
            Method::Gardner => 1,
            Method::MuellerMuller => 2,
        }
    }

    /// The symbols by which a value is delayed to meet the guide after it.
    pub fn wait(&self) -> usize {
        match self.method {
            Method::Gardner => 0,
            Method::MuellerMuller => self.lead + 1,
        }
    }

    /// `format` truncated to [`Self::FRAC`] fraction bits.
    pub fn coarse(format: Format) -> Format {
        let dropped = (format.frac() - Self::FRAC).max(0);
        Format::range(format.min() >> dropped, format.max() >> dropped, format.frac() - dropped)
    }

    /// A word's error.
    pub fn error(&self) -> Format {
        let (value, guide) = (Self::coarse(self.sample), Self::coarse(self.guide()));
        let most = -value.min() * (guide.max() - guide.min());
        Format::range(-most, most, value.frac() + guide.frac()).sum_of(self.lanes)
    }

    /// Clocks for the difference, the product and the adder tree.
    pub fn latency(&self) -> u32 {
        2 + tree_stages(self.lanes)
    }

    /// The detector's gain (S-curve slope) on a flat channel: mean error per symbol, per UI.
    pub fn slope(&self, pulse: Option<Srrc>) -> f64 {
        let indices_per_unit = (self.pam.levels - 1) as f64 / 2.0;
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { libm::sin(PI * x) / (PI * x) };
        self.pam.power()
            * match (self.method, pulse.map(|pulse| pulse.rolloff)) {
                (Method::Gardner, None) => 1.5,
                (Method::Gardner, Some(a)) => 8.0 * libm::sin(PI * a / 2.0) / (4.0 - a * a),
                (Method::MuellerMuller, None) => indices_per_unit,
                // Twice the slope of a raised cosine at its first zero.
                (Method::MuellerMuller, Some(a)) => {
                    indices_per_unit * PI * sinc(0.5 - a) / (1.0 + 2.0 * a)
                }
            }
    }
}
