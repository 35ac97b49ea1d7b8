//! Timing recovery, for a receiver whose clock is not the transmitter's.
//!
//! ```text
//! ADC -> interpolator -> gearbox -> the receiver's core, one slot wider than the lanes
//!             ^ position    ^ count
//!             '-------------+-- a tracking loop, or feed-forward estimates
//! ```
//!
//! When its phase wraps, the interpolator gives one symbol more or fewer. The gearbox packs the
//! symbols into full words and the core runs only on those, so no block in it sees a slip.

pub mod feedforward;
pub mod interpolator;
pub mod offset_meter;
mod retiming;
pub mod tracking;

use std::fmt::Debug;
use std::rc::Rc;

use dyn_clone::DynClone;

use super::Receiver;
use super::receiver::fast::Run;
use super::receiver::model::Core;
use crate::dsp::gearbox::Gearbox;
use crate::hdl::{Builder, Fault, Module};
use crate::simd::Path;
use feedforward::Feedforward;
use interpolator::Interpolator;
use tracking::Tracking;

/// A kind of timing recovery.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Choice {
    Tracking(Tracking),
    Feedforward(Feedforward),
}

impl std::ops::Deref for Choice {
    type Target = dyn Recovery;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Tracking(tracking) => tracking,
            Self::Feedforward(feedforward) => feedforward,
        }
    }
}

/// What lies between the ADC, or its matched filter, and the core.
pub(crate) trait Recovery {
    fn interpolator(&self) -> Interpolator;

    fn gearbox(&self) -> Gearbox;

    /// The clocks from the samples to the core's input.
    fn latency(&self) -> u32;

    /// The later words of samples that a word waits for, beyond those clocks.
    fn held_words(&self) -> usize {
        0
    }

    /// The clocks from the core's input to the port `clock_offset_ppm`.
    fn offset_latency(&self) -> u32;

    /// The position, in samples, at which the first words after a reset are sampled.
    fn first_position(&self) -> f64;

    /// The golden model, after a reset.
    fn model(&self, receiver: &Receiver) -> Box<dyn Model>;

    /// The fast model of the same.
    fn fast_model(&self, receiver: &Receiver, path: Path) -> Box<dyn FastModel>;

    /// Completes the top module `m` with this hardware around `core`.
    fn build(&self, m: Builder, rx: &Receiver, core: &Rc<Module>) -> Result<Rc<Module>, Fault>;
}

/// Each word of samples takes one [`interpolate`](Self::interpolate), and then one [`steer`](Self::steer).
pub(crate) trait Model: Debug + DynClone + Send {
    /// Whether the next word of samples completes one for the core.
    fn will_fill(&self) -> bool;

    /// Gives the word for the core, if `samples` complete one, and the stamp of `samples`.
    fn interpolate(&mut self, samples: &[i64]) -> Option<(&[i64], Stamp)>;

    /// Takes the core's state, or `None` if the core took no word.
    fn steer(&mut self, _: Option<&Core>) {}

    /// The stamp of the latest word of samples.
    fn stamp(&self) -> Stamp;

    /// How much faster the ADC's clock runs, in [`offset_meter::OffsetMeter::PPM`].
    fn offset(&self) -> i64;
}

dyn_clone::clone_trait_object!(Model);

/// Takes a batch of the core's words with their stamps, which agree on the clock tone. It must show
/// each run that it makes of them to its last argument.
pub(crate) type FastCore<'a> = &'a mut dyn FnMut(&[i32], &[Stamp], &mut dyn FnMut(&Run));

pub(crate) trait FastModel: Debug + DynClone + Send {
    /// Takes whole words of `samples`, and hands `core` the words that they complete.
    fn push(&mut self, samples: Samples, words: usize, core: FastCore);
}

dyn_clone::clone_trait_object!(FastModel);

/// A batch for a [`FastModel`], which spares its source a copy.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Samples<'a> {
    Codes(&'a [i64]),
    Filtered(&'a [i32]),
}

/// Where a word is sampled, and how many symbols it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SamplingPoint {
    pub position: i64,
    pub count: usize,
    /// The position is a guess, since the signal has too little clock tone.
    pub lacks_tone: bool,
}

/// Where timing recovery stood when it had sampled a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    /// The words of samples since reset, that one included.
    pub words: u64,
    /// The symbols that it had left out of them, less those that it had added.
    pub slips: i64,
    /// That word's raw position.
    pub position: i64,
    pub lacks_tone: bool,
}

impl Stamp {
    /// The stamp of the next word of `lanes`, which is sampled at `point`.
    pub fn after(self, point: SamplingPoint, lanes: usize) -> Self {
        let SamplingPoint { position, count, lacks_tone } = point;
        let slips = self.slips + lanes as i64 - count as i64;
        Self { words: self.words + 1, slips, position, lacks_tone }
    }
}
