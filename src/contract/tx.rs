//! What a link's transmitter is asked for, and the waveform that it gives.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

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
    /// For PAM: samples per symbol in place of the shaper's, such as `120.0 / 53.125`.
    pub samples_per_symbol: Option<f64>,
    /// For PAM: the generator's sample rate, which sets the samples per symbol in their place.
    pub sample_rate_hz: Option<f64>,
    /// For PAM: the symbol rate in place of the design's.
    pub symbol_rate_hz: Option<f64>,
    /// Pads the waveform to a multiple of so many samples, from 1 to 65,536.
    pub granularity: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            frames: 1,
            unshaped: false,
            data: None,
            samples_per_symbol: None,
            sample_rate_hz: None,
            symbol_rate_hz: None,
            granularity: None,
        }
    }
}

impl Options {
    /// The rates that are given.
    pub(crate) fn rates(&self) -> impl Iterator<Item = f64> {
        [self.samples_per_symbol, self.sample_rate_hz, self.symbol_rate_hz].into_iter().flatten()
    }

    /// Refuses what no link could send.
    pub(crate) fn check(&self) -> Result<()> {
        let (cause, fix) = match self.granularity {
            _ if self.frames == 0 => ("a waveform of 0 frames is empty", "send 1 frame or more"),
            Some(0 | 65_537..) => ("the granularity is out of range", "give 1 to 65536 samples"),
            _ if !self.rates().all(|rate| rate.is_normal() && rate > 0.0) => {
                ("a rate is not a positive number", "give rates in hertz, such as 120e9")
            }
            _ if self.samples_per_symbol.and(self.sample_rate_hz).is_some() => {
                ("the sample rate and the samples per symbol are both given", "leave one out")
            }
            _ => return Ok(()),
        };
        Err(Error::input(cause, fix))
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
    /// The pre-FEC bits of all its frames, if the link has such.
    pub(crate) pre_fec: Option<Box<dyn Iterator<Item = u8> + 'a>>,
    /// A description of its frames for the summary, and an optional further line.
    pub(crate) content: String,
    pub(crate) remark: String,
    /// The link's own JSON keys.
    pub(crate) details: Value,
}

/// The keys of `tx --json` that describe the waveform. `samples` is their number.
impl Serialize for Waveform<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let shared = json!({ "samples": self.length, "sample_rate_hz": self.sample_rate_hz });
        serializer.collect_map(
            [&shared, &self.details].into_iter().filter_map(Value::as_object).flatten(),
        )
    }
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
