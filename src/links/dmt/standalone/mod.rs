//! A transmitter and a receiver that need no software: bits in, bits out.
//!
//! ```text
//! bits -> scrambler -> unpacker -> [shapers] -> mapper -> [Björck] -> training -> IFFT -> DAC
//!
//! ADC -> synchroniser -> FFT -> derotator -> equaliser -> [Björck] -> de-mapper -> packer -> bits
//!             ^                     ^            |                        |
//!             '----- whole samples -'-- tracking loop <- timing error detectors
//! ```
//!
//! The frame is the software modem's. Each one is found, estimated and tracked afresh.

mod cosim;
mod equalizer;
mod limits;
mod payload;
mod plan;
mod receiver;
mod relay;
mod sequence;
mod synchronizer;
#[cfg(test)]
mod tests;
mod tracking;
mod training_check;
mod transmitter;

use std::rc::Rc;

use serde_json::{Value, json};

use super::hardware::Hardware;
use super::modem::{Chain, Labels, Modem, Received, Signal};
use crate::channel::ChannelSpec;
use crate::contract::Latency;
use crate::contract::cosim::{Compiled, Outcome, Recording, Setup};
use crate::error::Result;
use crate::hdl::{Fault, Module};
use crate::verilog::Rtl;
pub use limits::check;
use plan::Plan;
use synchronizer::Probe;

pub struct Standalone<'a> {
    plan: Plan<'a>,
    chain: Chain<'a>,
    sender: transmitter::model::Model<'a>,
    probe: Probe,
}

impl<'a> Standalone<'a> {
    pub fn new(modem: &'a Modem) -> Self {
        let (plan, chain) = (Plan::new(modem), Chain::new(modem, true));
        let sender = transmitter::model::Model::new(modem);
        let probe = plan.synchronizer.probe(chain.training.iter().flat_map(|it| sender.train(it)));
        Self { plan, chain, sender, probe }
    }
}

impl Hardware for Standalone<'_> {
    fn receiver(&self) -> Result<Rc<Module>, Fault> {
        receiver::rtl::build(&self.plan, &self.probe)
    }

    fn transmitter(&self) -> Result<Rc<Module>, Fault> {
        transmitter::rtl::build(&self.plan)
    }

    fn latency(&self) -> Latency {
        self.plan.latency()
    }

    fn describe(&self) -> [Value; 2] {
        let Plan { layout, sending, .. } = &self.plan;
        let standalone = json!({
            "word_bits": layout.word_bits,
            "frame_bits": layout.frame_bits(),
            "frame_words": layout.frame_words(),
            "scrambled": layout.is_scrambled,
            "trellis_shapers": sending.bank.map_or(0, |bank| bank.shapers()),
        });
        [json!({ "standalone": standalone }), json!({ "latency_cycles": sending.latency() })]
    }

    fn benches(&self, rtl: [&Rtl; 2]) -> [Recording; 2] {
        cosim::bench(self, rtl)
    }

    fn cosim(&self, channel: &ChannelSpec, rtl: [&Rtl; 2], setup: Setup) -> Result<Outcome> {
        cosim::run(self, channel, rtl, setup)
    }

    fn chain(&self) -> &Chain<'_> {
        &self.chain
    }

    fn waveform(&self, labels: &[Labels]) -> Vec<f64> {
        let path = &self.plan.modem.path;
        let training = self.chain.training.iter().flat_map(|it| self.sender.train(it));
        let payload = labels.chunks(path.subcarriers).flat_map(|it| self.sender.send(it));
        training.chain(payload).map(|code| path.converter.real(code)).collect()
    }

    fn receive(
        &self,
        signal: &Signal,
        verilog: Option<&Compiled>,
        deliver: &mut dyn FnMut(Received),
    ) -> Result<()> {
        receiver::frames::receive(self, signal, deliver)?;
        verilog.map_or(Ok(()), |it| it.check(&cosim::recording(self, &it.rtl, signal)?))
    }

    fn aids(&self) -> &'static [&'static str] {
        &[]
    }
}
