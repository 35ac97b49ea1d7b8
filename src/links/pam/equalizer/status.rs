//! What the equaliser tells frame control.

use super::{eye, mse_monitor};

/// The flags of the MSE monitor and the eye monitor for one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub error: mse_monitor::model::Status,
    pub eye: eye::model::Status,
}

impl Status {
    /// Whether decisions are reliable enough for decision-directed adaptation.
    pub fn trusts_decisions(&self) -> bool {
        self.error.decision_directed || self.eye.open
    }
}

impl Status {
    /// For frame control, a signal that `lacks_tone` ends lock as taps that diverge do: at once.
    #[inline(always)]
    pub fn diverged_if(mut self, lacks_tone: bool) -> Self {
        self.error.diverged |= lacks_tone;
        self
    }
}
