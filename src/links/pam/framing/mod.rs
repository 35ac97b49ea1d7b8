//! Framing: how a receiver finds its way into the signal, and what its transmitter sends for that.
//!
//! The data path is the same for every framing. What steers it, and what the flows send to it and
//! score it against, lies behind [`Framing`].

pub mod bursts;
pub mod continuous;
pub mod frames;

use std::fmt::Debug;
use std::ops::Range;
use std::rc::Rc;

use dyn_clone::DynClone;

use super::line::Line;
use super::receiver::fast;
use super::receiver::model::Core;
use super::soundness::Trial;
use super::tx::Transmitter;
use super::tx::waveform::Cycle;
use super::{Frame, Receiver};
use crate::channel::ChannelSpec;
use crate::contract::receiver::{Batch, SymbolReceiver};
use crate::contract::soundness::Failure;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::simd::Path;
use crate::stats::Tally;
use bursts::Bursts;
use continuous::Continuous;

/// A kind of framing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Choice {
    Frames,
    Continuous(Continuous),
    Bursts(Bursts),
}

impl Choice {
    /// Whether the signal comes in frames, back to back or as bursts.
    pub fn has_frames(self) -> bool {
        !matches!(self, Self::Continuous(_))
    }
}

impl std::ops::Deref for Choice {
    type Target = dyn Framing;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Frames => &frames::Frames,
            Self::Continuous(continuous) => continuous,
            Self::Bursts(bursts) => bursts,
        }
    }
}

/// Fills in the next levels of a signal that never ends.
pub type Levels = Box<dyn FnMut(&mut [u8]) + Send>;

pub(crate) trait Framing {
    /// The golden model of what steers the receiver's data path, after a reset.
    fn control(&self, receiver: &Receiver) -> Box<dyn Control>;

    /// The fast model of the same.
    fn fast_control(&self, receiver: &Receiver, path: Path) -> Box<dyn fast::Control>;

    /// Completes `m` with the receiver's hardware from the down-sampler on, which takes `samples`.
    fn core(&self, m: Builder, rx: &Receiver, samples: Vec<Value>) -> Result<Rc<Module>, Fault>;

    /// The ages of the receiver's ports `locked`, `inverted` and `decision_directed`.
    fn status_ages(&self, receiver: &Receiver) -> [u32; 3];

    /// The clocks for which a word of the core waits ahead of the down-sampler.
    fn wait(&self, _: &Receiver) -> u32 {
        0
    }

    /// The later words that it waits for, beyond those clocks.
    fn held_words(&self, _: &Receiver) -> usize {
        0
    }

    /// The same receiver in floating point.
    fn reference(&self, receiver: &Receiver) -> Box<dyn SymbolReceiver>;

    /// The golden model of what the transmitter sends, after a reset.
    fn source(&self, transmitter: &Transmitter) -> Box<dyn Source>;

    /// Adds its hardware to `m`. `data` and `valid` are the user's stream.
    fn build_source(
        &self,
        m: &mut Builder,
        transmitter: &Transmitter,
        data: Vec<Value>,
        valid: Value,
    ) -> Result<Sourced, Fault>;

    /// The ages of the transmitter's handshake, and of its Gray codes.
    fn source_ages(&self) -> [u32; 2];

    /// The words for the headers of both top modules.
    fn headers(&self, frame: &Frame) -> Headers;

    /// The test signal's levels: from its start, or from any point at which a receiver may join it.
    fn levels(&self, frame: Frame, point: Option<u64>) -> Levels;

    /// What `tx` writes, once for each of `--frames`.
    fn waveform(&self, frame: Frame) -> Cycle;

    /// The symbols of a clean test signal after which the receiver surely delivers.
    fn lead_in(&self, receiver: &Receiver) -> usize;

    /// Whether the error counter compares the data with a pattern.
    fn counts_errors(&self) -> bool;

    /// What the three counters' values mean, unless they are bits, errors and frames.
    fn describe_counts(&self, _: [u64; 3]) -> Option<String> {
        None
    }

    /// Fails if no hardware can send the test signal.
    fn check_buildable(&self) -> crate::error::Result<()> {
        Ok(())
    }

    /// The symbols from one planted error to the next, if the counter cannot take a run of them.
    fn error_spacing(&self, receiver: &Receiver) -> Option<usize>;

    /// The data symbols in a whole BER trial.
    fn trial_symbols(&self, frame: &Frame) -> u64;

    /// Scores `wanted` symbols of a test signal that comes through this `channel`.
    fn scorer(&self, receiver: &Receiver, wanted: u64, channel: &ChannelSpec) -> Box<dyn Scorer>;

    /// How `receiver` fails behind a `line` without noise, if it does.
    fn try_out(&self, receiver: &Receiver, line: Line, trial: Trial) -> Option<Failure>;
}

/// The golden model of everything in the core but its data path.
pub(crate) trait Control: Debug + DynClone + Send {
    /// Takes one word of `samples` through `core`, with what the reference port gave, if anything.
    fn step(&mut self, core: &mut Core, samples: &[i64], reference: Option<&[u8]>);

    /// Takes those of the run-time registers that it has.
    fn set_registers(&mut self, _: &super::RunTimeRegisters) {}
}

dyn_clone::clone_trait_object!(Control);

/// The golden model of the transmitter ahead of its Gray mapper.
pub(crate) trait Source: Debug + DynClone {
    /// Fills in a word's Gray `codes`, with the user's `offered` ones where they are due.
    fn step(&mut self, offered: Option<&[u8]>, codes: &mut [u8]) -> Handshake;
}

dyn_clone::clone_trait_object!(Source);

/// What a [`Source`] did in one word.
#[derive(Clone, Debug, Default)]
pub struct Handshake {
    /// It was ready for a word of payload, whether or not one was offered.
    pub took: bool,
    /// Some lane holds a frame's first symbol.
    pub starts_frame: bool,
    /// The lanes that hold payload.
    pub payload: Range<usize>,
}

/// The outputs of a [`Source`] in hardware.
pub struct Sourced {
    pub codes: Vec<Value>,
    pub ready: Value,
    pub starts_frame: Value,
    /// With precoding: whether each of the codes is not payload, and so is sent as it is.
    pub plain: Vec<Value>,
}

/// What the headers of the top modules say of a framing.
pub struct Headers {
    pub receiver: &'static str,
    pub transmitter: &'static str,
    /// A line for their lists of parameters: its name and its value.
    pub parameter: (&'static str, String),
}

/// Compares what a receiver delivers in a BER trial with what was sent. Times are in symbols.
pub(crate) trait Scorer {
    fn take(&mut self, batch: &Batch);

    /// The bits that have been compared so far, and the wrong ones.
    fn delivered(&self) -> (u64, u64);

    /// Drops all that has yet to come from the count.
    fn cut_short(&mut self);

    /// Whether every symbol has come, or is long overdue at `time`.
    fn is_finished(&self, time: u64) -> bool;

    fn tally(&mut self) -> Tally;
}
