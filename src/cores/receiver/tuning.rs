//! The ports through which a running receiver is tuned.

use super::Receiver;
use crate::blocks::Tuning;
use crate::hdl::{Builder, Lanes, Value};
use crate::numeric::Format;

/// One input. Zero leaves the receiver as it was designed.
#[derive(Clone, Copy, Debug)]
pub struct Knob {
    pub port: &'static str,
    pub format: Format,
    pub lanes: usize,
    pub meaning: &'static str,
}

impl Receiver {
    /// The `tune_*` inputs, in the order of [`Tuning::on_ports`]; none unless it is tunable.
    pub fn knobs(&self) -> Vec<Knob> {
        let knob = |port, format, meaning| Knob { port, format, lanes: 1, meaning };
        let values = knob("tune_coefficients", self.equalizer.word(), "the values to load");
        let knobs = [
            knob("tune_freeze", Format::BIT, "hold the coefficients"),
            knob("tune_load", Format::BIT, "set them to tune_coefficients"),
            Knob { lanes: self.equalizer.adapted(), ..values },
            knob("tune_step", Tuning::STEP, "multiply the step by 2 to this power"),
            knob("tune_handover", Tuning::THRESHOLD, "error power for hand-over; 0 as designed"),
            knob("tune_lock", Tuning::THRESHOLD, "error power for lock; 0 as designed"),
            knob("tune_header", self.synchronizer().score(), "a header's score; 0 as designed"),
        ];
        if self.equalizer.is_tunable { knobs.into() } else { Vec::new() }
    }
}

impl Tuning {
    /// The lanes of each of the `receiver`'s knobs.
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
        receiver.knobs().iter().map(|knob| knob.port).zip(values).collect()
    }
}

/// A module's knobs, as its inputs.
pub struct Inputs(Vec<(&'static str, Vec<Value>)>);

impl Inputs {
    pub fn declare(m: &mut Builder, receiver: &Receiver) -> Self {
        let declare = |Knob { port, format, lanes, meaning }| {
            (port, m.settings(port, format, lanes, meaning))
        };
        Self(receiver.knobs().into_iter().map(declare).collect())
    }

    /// `inputs` of an instance, and the knobs whose port it `takes`.
    pub fn with<'a>(
        &'a self,
        takes: impl Fn(&str) -> bool,
        inputs: &[(&'a str, &'a dyn Lanes)],
    ) -> Vec<(&'a str, &'a dyn Lanes)> {
        let knobs = self.0.iter().filter(|(port, _)| takes(port));
        inputs.iter().copied().chain(knobs.map(|(port, lanes)| (*port, lanes as _))).collect()
    }
}
