//! The timing error detector.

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

/// What a detector compares the signal with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// The value between two symbols, with those two. It reads the band's edge alone, and settles
    /// where that is strongest, which suits a symbol-spaced equaliser best.
    Gardner,
    /// A symbol's value, with the levels before and after it. It reads the whole band, and settles
    /// where the echoes on either side are equal.
    MuellerMuller,
}

/// Sums each *value* times the fall of the *guides* around it: positive when sampling is early.
///
/// The values are the equaliser's input. So the taps cannot move the phase that the loop settles
/// on, and the two loops do not fight.
#[derive(Clone, Copy, Debug)]
pub struct TimingErrorDetector {
    pub method: Method,
    pub lanes: usize,
    /// A normalised value.
    pub sample: Format,
    pub pam: Pam,
    /// The symbols by which the equaliser's levels trail its input.
    pub lead: usize,
}

impl TimingErrorDetector {
    /// The bits after the point that it reads. The loop averages the rounding away.
    pub const FRAC: i32 = 5;

    /// A normalised value, or the index of a level.
    pub fn guide(&self) -> Format {
        match self.method {
            Method::Gardner => self.sample,
            Method::MuellerMuller => self.pam.format(),
        }
    }

    /// The symbols over which the guides fall.
    pub fn reach(&self) -> usize {
        match self.method {
            Method::Gardner => 1,
            Method::MuellerMuller => 2,
        }
    }

    /// The symbols that a value waits for the guide after it.
    pub fn wait(&self) -> usize {
        match self.method {
            Method::Gardner => 0,
            Method::MuellerMuller => self.lead + 1,
        }
    }

    /// The top bits of `format`, which are all that it reads.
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

    /// The fall, the product, and the tree.
    pub fn latency(&self) -> u32 {
        2 + tree_stages(self.lanes)
    }

    /// A symbol's mean error for each symbol period of timing error, on a flat channel.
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
