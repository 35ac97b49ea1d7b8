//! What the equaliser tells frame control.

use crate::blocks::{eye, monitor};

/// The verdicts of both monitors on one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub error: monitor::model::Status,
    pub eye: eye::model::Status,
}

impl Status {
    /// Whether decisions are right so often that the taps can learn from them.
    pub fn trusts_decisions(&self) -> bool {
        self.error.handed_over || self.eye.open
    }
}
