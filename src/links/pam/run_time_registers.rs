//! What a user can change in a running receiver.

use super::equalizer::mse_monitor::MseMonitor;
use crate::numeric::Format;

/// The values on a tunable receiver's `tune_*` ports. All zeros leave it as it was designed.
///
/// They have no age: a change reaches each block at once, wherever its words then are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RunTimeRegisters {
    /// The coefficients neither adapt nor go back to their start.
    pub freeze: bool,
    /// They are these raw numbers, frozen or not: the weights, and then the bias if it adapts.
    pub load: Option<Vec<i64>>,
    /// Both steps are multiplied by `2^step`.
    pub step: i32,
    /// The error powers under which decisions take over, and under which the frame locks.
    pub handover: i64,
    pub lock: i64,
    /// The score that makes a header.
    pub header: i64,
}

impl RunTimeRegisters {
    pub const STEP: Format = Format::signed(3, 0);
    /// The bits that an accumulator needs for the smallest step.
    pub const STEP_BITS: i32 = -Self::STEP.min() as i32;
    pub const THRESHOLD: Format = MseMonitor::POWER;
}
