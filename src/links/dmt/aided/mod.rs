//! The bare datapath as a link: software maps the bits, finds the frames and loads the equaliser.

mod cosim;

use std::rc::Rc;

use serde_json::{Value, json};

use super::datapath::{receiver, transmitter};
use super::hardware::Hardware;
use super::modem::{Chain, Labels, Received, Signal};
use crate::channel::ChannelSpec;
use crate::contract::Latency;
use crate::contract::cosim::{Compiled, Outcome, Recording, Setup};
use crate::error::Result;
use crate::hdl::{Fault, Module};
use crate::verilog::Rtl;
use cosim::ReceiverScript;

pub struct Aided<'a>(pub Chain<'a>);

impl Hardware for Aided<'_> {
    fn receiver(&self) -> Result<Rc<Module>, Fault> {
        receiver::build(&self.0.modem.path, &self.0.modem.default_table())
    }

    fn transmitter(&self) -> Result<Rc<Module>, Fault> {
        transmitter::build(&self.0.modem.path)
    }

    fn latency(&self) -> Latency {
        Latency { bits: self.0.modem.path.latency(), ..Latency::default() }
    }

    fn describe(&self) -> [Value; 2] {
        [json!({}), json!({ "latency_cycles": self.0.modem.path.transmitter_delay().clock() })]
    }

    fn benches(&self, rtl: [&Rtl; 2]) -> [Recording; 2] {
        cosim::bench(&self.0, rtl)
    }

    fn cosim(&self, channel: &ChannelSpec, rtl: [&Rtl; 2], setup: Setup) -> Result<Outcome> {
        cosim::run(&self.0, channel, rtl, setup)
    }

    fn chain(&self) -> &Chain<'_> {
        &self.0
    }

    fn waveform(&self, labels: &[Labels]) -> Vec<f64> {
        self.0.waveform(labels)
    }

    fn receive(
        &self,
        signal: &Signal,
        verilog: Option<&Compiled>,
        deliver: &mut dyn FnMut(Received),
    ) -> Result<()> {
        let Some(verilog) = verilog else { return self.0.receive(signal, deliver) };
        let mut script = ReceiverScript::new(self.0.modem, &verilog.rtl);
        self.0.receive(signal, |frame| {
            script.receive(&frame);
            deliver(frame);
        })?;
        verilog.check(&script.recording)
    }

    fn aids(&self) -> &'static [&'static str] {
        &[
            "Software found each frame by correlation, and placed the FFT's window in the prefix.",
            "Software estimated each frame's one-tap table from its training.",
            "Software measured the clock's offset on each frame, and resampled away any it found.",
        ]
    }
}
