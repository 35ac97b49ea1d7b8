//! What a link's transmitter is asked for, and the waveform that it gives.

use serde_json::Value;

use crate::capture::Input;
use crate::error::{Error, Result};

/// About 13 GB of text.
pub const MOST_SAMPLES: usize = 1 << 30;
pub const FEWER_FRAMES: &str = "lower --frames; a generator can repeat the file";

/// What to send. The default is one frame of the test pattern.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The frames to send, at least 1.
    pub frames: usize,
    /// For PAM: one value a symbol, with the outer levels at -1 and 1, in place of Nyquist pulses.
    pub unshaped: bool,
    /// For DMT: bits to send in place of the test pattern, in as many frames as they take.
    pub data: Option<Input>,
}

impl Default for Options {
    fn default() -> Self {
        Self { frames: 1, unshaped: false, data: None }
    }
}

/// A waveform for a generator. Its samples are made as they are read, in constant memory.
pub struct Waveform<'a> {
    /// How many samples it has.
    pub length: usize,
    /// The rate at which to play them.
    pub sample_rate_hz: f64,
    /// The samples, within -1..1.
    pub samples: Box<dyn Iterator<Item = f64> + 'a>,
    /// One frame's payload: level indices for PAM, and bits for DMT.
    pub payload: Box<dyn Iterator<Item = u8> + 'a>,
    /// A description of its frames for the summary, and an optional further line.
    pub(crate) content: String,
    pub(crate) remark: String,
    /// The link's own JSON keys.
    pub(crate) details: Value,
}

/// Fails if the `samples` of these `frames` are past the limit.
pub fn check_length(samples: usize, frames: usize, fix: &str) -> Result<()> {
    if samples <= MOST_SAMPLES {
        return Ok(());
    }
    let cause =
        format!("{frames} frames are past the limit of {MOST_SAMPLES} samples in a waveform");
    Err(Error::input(cause, fix))
}
