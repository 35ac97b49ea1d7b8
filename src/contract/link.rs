//! A design of one link, as the flows see it.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::rc::Rc;

use serde::Serialize;
use serde_json::Value;

use super::ber::{Experiment, Pilot, Steps, Theory};
use super::cosim::{self, Recording};
use super::explore::{Signal, Space};
use super::receiver::SymbolReceiver;
use super::{Engine, Spec, decode, tx};
use crate::capture::Capture;
use crate::channel::Strength;
use crate::channel::touchstone::Comparison;
use crate::dsp::PipelineDepth;
use crate::error::Result;
use crate::hdl::{Fault, Module};
use crate::keys::{Draft, Invalid};
use crate::report::Report;
use crate::tools::synthesis::Area;
use crate::verilog::{Port, Rtl, SourceFile};
use crate::warning::Warning;
use crate::{board, registers};

/// The roles of the two top modules that every link has.
pub const RECEIVER: &str = "receiver";
pub const TRANSMITTER: &str = "transmitter";

/// A checked design, with every `auto` resolved and its pipeline planned.
///
/// A method that defaults to `None` is an optional feature; a flow reports its absence.
pub trait Link: Any + Debug + Send + Sync + RefUnwindSafe {
    type Spec: Spec
    where
        Self: Sized;

    /// The design for keys that have been checked, or the key that makes it impossible.
    fn resolve(spec: &Self::Spec) -> Result<Self, Invalid>
    where
        Self: Sized;

    /// Its keys as they were written, `auto` included.
    fn written(&self) -> &Self::Spec
    where
        Self: Sized;

    /// The command that generates it; see [`Spec::regenerate_command`].
    fn regenerate_command(&self) -> String;

    /// Its planned latencies, which co-simulation checks.
    fn latency(&self) -> Latency;

    /// Its top modules: the receiver, the transmitter, and then any others.
    fn tops(&self) -> Vec<Top<'_>>;

    /// The netlist of its receiver.
    fn receiver_module(&self) -> Result<Rc<Module>, Fault>;

    /// What each top module's self-checking bench holds. `rtl` is in the order of the tops.
    fn benches(&self, rtl: &[Rtl]) -> Vec<Recording>;

    /// Its part of the manifest. `others` are the entries of the tops after the transmitter.
    fn describe(&self, others: &[Value]) -> Description;

    /// Runs the `rtl` of its tops against its models.
    fn cosim(&self, rtl: &[Rtl], setup: cosim::Setup) -> Result<cosim::Outcome>;

    fn experiment(&self, engine: Engine, strength: Strength) -> Result<Box<dyn Experiment + '_>>;

    /// The steps that give the `pilot` its fewest errors, if the design leaves any to choose. Those
    /// of `start` stay unless others are clearly better.
    fn choose_steps(&self, _pilot: &Pilot, _start: Option<Steps>) -> Result<Option<Steps>> {
        Ok(None)
    }

    /// The BER of an ideal receiver of its signal.
    fn theory(&self) -> Theory;

    /// Why it may not receive even a clean signal, each with the key to change.
    fn warnings(&self) -> Vec<Warning>;

    /// Its `channel.touchstone`, beside the simulation of that for its signal.
    fn measured_channel(&self) -> Option<Comparison> {
        None
    }

    /// The fastest clock that its pipeline is built for, in MHz, and what in it sets that limit.
    fn rated_clock(&self) -> (f64, &'static str) {
        (PipelineDepth::NORMAL_MHZ, "this core")
    }

    /// The waveform for a generator.
    fn transmit(&self, _: &tx::Options) -> Option<Result<tx::Waveform<'_>>> {
        None
    }

    /// The data in a capture. It takes unchecked keys, since the capture may decide some of them.
    fn decode(
        _: &Draft<Self::Spec>,
        _: &Capture,
        _: &decode::Options,
    ) -> Option<Result<decode::Decoded>>
    where
        Self: Sized,
    {
        None
    }

    /// The variants among which to search for one that meets a BER on a signal.
    fn explore<'a>(_: &Draft<Self::Spec>, _: Signal<'a>, _ber: f64) -> Option<Result<Space<'a>>>
    where
        Self: Sized,
    {
        None
    }

    /// The bit-true model of its receiver, from reset.
    fn receiver_model(&self) -> Option<Box<dyn SymbolReceiver + Send>> {
        None
    }

    /// The first ADC codes of a BER run, if [`Self::illustrate`] can plot them.
    fn opening_codes(&self, _: Strength, _seed: u64) -> Result<Vec<i64>> {
        Ok(Vec::new())
    }

    /// Adds plots of the receiver's signals, as it takes these ADC codes, to a report.
    fn illustrate(&self, _: &mut Report, _codes: &[i64]) {}

    /// The AXI4-Lite register block around a receiver with these ports.
    fn registers(&self, _receiver: &[Port]) -> Option<registers::Block> {
        None
    }

    /// The board's top level around the register block.
    fn board(&self) -> Option<board::Shell> {
        None
    }

    /// The published area of a receiver of this kind.
    fn published_area(&self) -> Option<Published> {
        None
    }

    fn of(spec: &Self::Spec) -> Result<Self, Invalid>
    where
        Self: Sized,
    {
        spec.check().and_then(|()| Self::resolve(spec))
    }

    /// This design with some keys changed, checked and resolved afresh.
    fn changed(&self, change: impl FnOnce(&mut Self::Spec)) -> Result<Self>
    where
        Self: Sized,
    {
        let mut spec = self.written().clone();
        change(&mut spec);
        Self::of(&spec).map_err(Invalid::into_error)
    }

    /// The Verilog of one of its modules, under the design's name.
    fn emit(&self, module: Result<Rc<Module>, Fault>) -> Result<Rtl>
    where
        Self: Sized,
    {
        Ok(module?.emit(self.written().name(), &self.regenerate_command())?)
    }
}

/// A top module. Its Verilog is made on demand, since a wide one takes a while.
pub struct Top<'a> {
    /// What `synth` calls it.
    pub role: &'static str,
    pub rtl: Box<dyn Fn() -> Result<Rtl> + 'a>,
}

impl<'a> Top<'a> {
    pub fn new(role: &'static str, rtl: impl Fn() -> Result<Rtl> + 'a) -> Self {
        Self { role, rtl: Box::new(rtl) }
    }
}

/// Latencies in clocks, for the worst lane.
#[derive(Clone, Copy, Debug, Default)]
pub struct Latency {
    /// From a symbol's sample to its bits.
    pub bits: u32,
    /// From that sample until an error shows in the counter, if there is one.
    pub counter: Option<u32>,
    /// From the transmitter's input to the receiver's output, if the two run in one loop.
    pub link: Option<u32>,
    /// How far a measured latency may fall short, where the worst case depends on the signal.
    pub slack: u32,
}

/// What a link adds to the manifest and to the generated folder.
#[derive(Default)]
pub struct Description {
    /// Its keys, with each `auto` replaced by its value.
    pub design: Value,
    pub output_slots: usize,
    pub bits_per_clock: f64,
    /// Further keys: of the receiver, of the transmitter, and whole sections.
    pub receiver: Value,
    pub transmitter: Value,
    pub sections: Value,
    pub files: Vec<SourceFile>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Published {
    pub receiver: Area,
    pub equalizer: Area,
}
