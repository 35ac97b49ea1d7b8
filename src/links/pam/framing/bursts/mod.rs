//! `framing: bursts`: frames that come one by one, each with its own power, DC level and phase.
//!
//! ```text
//! symbols -+----------- wait ------------> down-sampler -> equaliser -> de-mapper -> counter
//!          '-> burst meter -- DC, gain --------^--------------^ ^                      ^
//!                   '-> synchroniser -> burst control ----------+-------> PRBS --------'
//! ```
//!
//! The symbols wait until their own preamble has been measured. No training confirms a burst, so
//! only a header that is beyond doubt starts one.

pub mod burst_control;
pub mod burst_meter;
mod fast;
mod model;
mod plan;
mod profile;
mod rtl;
#[cfg(test)]
mod tests;

pub use plan::Plan;
pub use profile::Profile;

use std::rc::Rc;

use super::frames::Frames;
use super::{Control, Framing, Headers, Levels, Scorer, Source, Sourced};
use crate::channel::ChannelSpec;
use crate::contract::receiver::SymbolReceiver;
use crate::contract::soundness::Failure;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::line::Line;
use crate::links::pam::receiver::fast::Control as FastControl;
use crate::links::pam::soundness::Trial;
use crate::links::pam::tx::Transmitter;
use crate::links::pam::tx::waveform::Cycle;
use crate::links::pam::{Frame, Receiver};
use crate::simd::Path;

/// What is sent, and how it is scored, is as for [`Frames`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bursts {
    /// A burst starts from the taps that the last one left, and not from the initial ones.
    pub keeps_taps: bool,
}

impl Bursts {
    pub fn plan(&self, receiver: &Receiver) -> Plan {
        Plan::new(receiver, self.keeps_taps)
    }
}

impl Framing for Bursts {
    fn control(&self, receiver: &Receiver) -> Box<dyn Control> {
        Box::new(model::Model::new(&self.plan(receiver)))
    }

    fn fast_control(&self, receiver: &Receiver, _: Path) -> Box<dyn FastControl> {
        Box::new(fast::Model::new(&self.plan(receiver)))
    }

    fn core(&self, m: Builder, rx: &Receiver, samples: Vec<Value>) -> Result<Rc<Module>, Fault> {
        rtl::core(m, rx, &self.plan(rx), &samples)
    }

    fn status_ages(&self, receiver: &Receiver) -> [u32; 3] {
        let ages = receiver.timeline();
        [ages.demapper.output, ages.downsampler.output, ages.demapper.output]
    }

    fn wait(&self, receiver: &Receiver) -> u32 {
        self.plan(receiver).wait()
    }

    fn held_words(&self, receiver: &Receiver) -> usize {
        self.plan(receiver).held_words
    }

    fn reference(&self, receiver: &Receiver) -> Box<dyn SymbolReceiver> {
        Frames.reference(receiver)
    }

    fn source(&self, transmitter: &Transmitter) -> Box<dyn Source> {
        Frames.source(transmitter)
    }

    fn build_source(
        &self,
        m: &mut Builder,
        transmitter: &Transmitter,
        data: Vec<Value>,
        valid: Value,
    ) -> Result<Sourced, Fault> {
        Frames.build_source(m, transmitter, data, valid)
    }

    fn source_ages(&self) -> [u32; 2] {
        Frames.source_ages()
    }

    fn headers(&self, frame: &Frame) -> Headers {
        Headers {
            receiver: "Deeply parallel burst-mode PAM receiver. It needs a reset and nothing else: \
                each burst waits while its preamble sets the sampling phase, DC offset, gain and \
                polarity, and is then delivered without training. Idle clocks may come anywhere, \
                and change no result.",
            ..Frames.headers(frame)
        }
    }

    fn levels(&self, frame: Frame, point: Option<u64>) -> Levels {
        Frames.levels(frame, point)
    }

    fn waveform(&self, frame: Frame) -> Cycle {
        Frames.waveform(frame)
    }

    fn lead_in(&self, receiver: &Receiver) -> usize {
        Frames.lead_in(receiver)
    }

    fn counts_errors(&self) -> bool {
        true
    }

    fn error_spacing(&self, _: &Receiver) -> Option<usize> {
        None
    }

    fn trial_symbols(&self, frame: &Frame) -> u64 {
        Frames.trial_symbols(frame)
    }

    fn scorer(&self, receiver: &Receiver, wanted: u64, channel: &ChannelSpec) -> Box<dyn Scorer> {
        Frames.scorer(receiver, wanted, channel)
    }

    fn try_out(&self, receiver: &Receiver, line: Line, trial: Trial) -> Option<Failure> {
        Frames.try_out(receiver, line, trial)
    }
}
