//! The two kinds of DMT hardware, behind one trait.

use std::rc::Rc;

use serde_json::Value;

use super::aided::Aided;
use super::modem::{Chain, Labels, Modem, Received, Signal};
use super::standalone::Standalone;
use crate::channel::ChannelSpec;
use crate::contract::cosim::{Compiled, Outcome, Recording, Setup};
use crate::contract::{Engine, Latency};
use crate::error::Result;
use crate::hdl::{Fault, Module};
use crate::verilog::Rtl;

/// A transmitter and a receiver: their Verilog, and their models with any software that they need.
pub trait Hardware: Sync + Send {
    fn receiver(&self) -> Result<Rc<Module>, Fault>;

    fn transmitter(&self) -> Result<Rc<Module>, Fault>;

    fn latency(&self) -> Latency;

    /// Its own keys in the manifest: those of the receiver, then those of the transmitter.
    fn describe(&self) -> [Value; 2];

    /// What the self-checking benches of the receiver and the transmitter hold.
    fn benches(&self, rtl: [&Rtl; 2]) -> [Recording; 2];

    /// Runs the transmitter's Verilog, the `channel` and the receiver's against the models.
    fn cosim(&self, channel: &ChannelSpec, rtl: [&Rtl; 2], setup: Setup) -> Result<Outcome>;

    fn chain(&self) -> &Chain<'_>;

    /// A frame's samples, with full scale at 1: its training, and as many symbols as `labels` has.
    fn waveform(&self, labels: &[Labels]) -> Vec<f64>;

    /// Hands each frame in the `signal` to `deliver`. Any `verilog` must agree with the model.
    fn receive(
        &self,
        signal: &Signal,
        verilog: Option<&Compiled>,
        deliver: &mut dyn FnMut(Received),
    ) -> Result<()>;

    /// What software does for the receiver, in words.
    fn aids(&self) -> &'static [&'static str];
}

/// That of a `modem`. The floating-point reference is the software receiver for both kinds.
pub fn of(modem: &Modem, engine: Engine) -> Box<dyn Hardware + '_> {
    match engine {
        Engine::Reference => Box::new(Aided(Chain::new(modem, false))),
        _ if modem.is_standalone => Box::new(Standalone::new(modem)),
        _ => Box::new(Aided(Chain::new(modem, true))),
    }
}
