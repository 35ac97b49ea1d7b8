//! The run-time registers: what a user can change in a running receiver.

use super::equalizer::mse_monitor::MseMonitor;
use crate::numeric::Format;

/// The values on a receiver's `tune_*` ports. All zeros leave it as designed. They are not
/// pipelined with the data: a change reaches every block in the same clock.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RunTimeRegisters {
    /// Hold the coefficients: they neither adapt nor return to their initial values.
    pub freeze: bool,
    /// Load these raw coefficients, even if frozen: the weights, then the bias if it adapts.
    pub load: Option<Vec<i64>>,
    /// Both LMS step sizes are multiplied by `2^step`.
    pub step: i32,
    /// The MSE thresholds for the switch to decision-directed mode, and for frame lock.
    pub handover: i64,
    pub lock: i64,
    /// The correlation score at which a header is detected.
    pub header: i64,
}

impl RunTimeRegisters {
    pub const STEP: Format = Format::signed(3, 0);
    /// The extra fraction bits that a tap accumulator needs for the smallest `step`.
    pub const STEP_BITS: i32 = -Self::STEP.min() as i32;
    pub const THRESHOLD: Format = MseMonitor::POWER;
}
