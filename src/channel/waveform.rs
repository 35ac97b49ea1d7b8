//! What a channel must know of its input, whatever the modulation.

use std::sync::Arc;

use super::{Frames, Random};
use crate::numeric::Ratio;

/// Appends a block of samples at each call, without end.
pub type Source = Box<dyn FnMut(&mut Vec<f64>) + Send>;

/// A description of a signal. Here a symbol is only the unit of time.
#[derive(Clone)]
pub struct Waveform {
    pub symbol_rate_hz: f64,
    pub samples_per_symbol: Ratio,
    /// Each sample is held until the next. If not, the signal is band-limited.
    pub held: bool,
    /// `None` if the signal has no frames that could come as bursts.
    pub frames: Option<Frames>,
    /// The mean square, with full scale at 1.
    pub power: f64,
    /// Makes such a signal from random data.
    pub example: Arc<dyn Fn(Random) -> Source + Send + Sync>,
}
