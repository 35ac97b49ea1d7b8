//! The input ports of the run-time registers.

use super::Receiver;
use crate::hdl::{Builder, Lanes, Value};
use crate::links::pam::RunTimeRegisters;
use crate::numeric::Format;

/// One input. Zero leaves the receiver as it was designed.
#[derive(Clone, Copy, Debug)]
pub struct RegisterPort {
    pub port: &'static str,
    pub format: Format,
    pub lanes: usize,
    pub meaning: &'static str,
}

impl Receiver {
    /// The `tune_*` inputs, in the order of [`RunTimeRegisters::on_ports`]; none without registers.
    pub fn register_ports(&self) -> Vec<RegisterPort> {
        let register_port =
            |port, format, meaning| RegisterPort { port, format, lanes: 1, meaning };
        let values =
            register_port("tune_coefficients", self.equalizer.word(), "the values to load");
        let register_ports = [
            register_port("tune_freeze", Format::BIT, "hold the coefficients"),
            register_port("tune_load", Format::BIT, "set them to tune_coefficients"),
            RegisterPort { lanes: self.equalizer.adapted(), ..values },
            register_port(
                "tune_step",
                RunTimeRegisters::STEP,
                "multiply the step by 2 to this power",
            ),
            register_port(
                "tune_handover",
                RunTimeRegisters::THRESHOLD,
                "error power for the switch to decisions; 0 as designed",
            ),
            register_port(
                "tune_lock",
                RunTimeRegisters::THRESHOLD,
                "error power for lock; 0 as designed",
            ),
            register_port(
                "tune_header",
                self.synchronizer().score(),
                "a header's score; 0 as designed",
            ),
        ];
        // The three thresholds are those of frames.
        let count = register_ports.len() - if self.equalizer.starts_blind { 3 } else { 0 };
        register_ports.into_iter().take(count).filter(|_| self.equalizer.has_registers).collect()
    }
}

impl RunTimeRegisters {
    /// Each of the `receiver`'s `tune_*` ports, with the value of each of its lanes.
    pub fn on_ports(&self, receiver: &Receiver) -> Vec<(&'static str, Vec<i64>)> {
        let values = [
            vec![self.freeze.into()],
            vec![self.load.is_some().into()],
            self.load.clone().unwrap_or_else(|| vec![0; receiver.equalizer.adapted()]),
            vec![self.step.into()],
            vec![self.handover],
            vec![self.lock],
            vec![self.header],
        ];
        receiver
            .register_ports()
            .iter()
            .map(|register_port| register_port.port)
            .zip(values)
            .collect()
    }
}

/// A module's `tune_*` inputs.
pub struct Inputs(Vec<(&'static str, Vec<Value>)>);

impl Inputs {
    pub fn declare(m: &mut Builder, receiver: &Receiver) -> Self {
        let declare = |RegisterPort { port, format, lanes, meaning }| {
            (port, m.settings(port, format, lanes, meaning))
        };
        Self(receiver.register_ports().into_iter().map(declare).collect())
    }

    /// An instance's `inputs`, plus the `tune_*` inputs for which `takes` is true.
    pub fn with<'a>(
        &'a self,
        takes: impl Fn(&str) -> bool,
        inputs: &[(&'a str, &'a dyn Lanes)],
    ) -> Vec<(&'a str, &'a dyn Lanes)> {
        let register_ports = self.0.iter().filter(|(port, _)| takes(port));
        inputs
            .iter()
            .copied()
            .chain(register_ports.map(|(port, lanes)| (*port, lanes as _)))
            .collect()
    }
}
