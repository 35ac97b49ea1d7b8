//! What the equaliser tells frame control.

use super::{eye, mse_monitor};

/// The verdicts of both monitors on one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub error: mse_monitor::model::Status,
    pub eye: eye::model::Status,
}

impl Status {
    /// Whether decisions are right so often that the taps can learn from them.
    pub fn trusts_decisions(&self) -> bool {
        self.error.decision_directed || self.eye.open
    }
}
