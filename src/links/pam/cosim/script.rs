//! A stimulus for the receiver, with the outputs that the model expects of it.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::channel::TestChannel;
use crate::links::pam::receiver::ports::Pins;
use crate::links::pam::{Receiver, RunTimeRegisters};
use crate::tools::Vectors;
use crate::verilog::Rtl;

/// Inputs and expected outputs, clock by clock. The same calls always give the same script.
#[derive(Clone, Debug)]
pub struct Script {
    pub receiver: Receiver,
    pub inputs: Vectors,
    pub expected: Vectors,
    /// The share of words that come with a random reference, if the receiver has the port.
    pub reference_share: f64,
    /// For a receiver with run-time registers. They may change only just before a reset.
    pub registers: RunTimeRegisters,
    pins: Pins,
    random: Xoshiro256PlusPlus,
}

impl Script {
    pub fn new(receiver: &Receiver, rtl: &Rtl) -> Self {
        Self {
            receiver: receiver.clone(),
            reference_share: 0.0,
            inputs: Vectors::inputs(rtl),
            expected: Vectors::outputs(rtl),
            registers: RunTimeRegisters::default(),
            pins: Pins::new(receiver, &RunTimeRegisters::default()),
            random: Xoshiro256PlusPlus::seed_from_u64(1),
        }
    }

    pub fn clocks(&self) -> usize {
        self.inputs.len()
    }

    /// One clock of reset, with a word on the bus that must be ignored.
    pub fn reset(&mut self) {
        let word = self.noise(1);
        self.clock(true, true, &word);
    }

    /// Sends the whole words of `codes`. Each clock is idle with the chance `idle_share`.
    pub fn send(&mut self, codes: &[i64], idle_share: f64) {
        for word in codes.chunks_exact(self.receiver.word_samples()) {
            while self.random.random_bool(idle_share) {
                let ignored = self.noise(1);
                self.clock(false, false, &ignored);
            }
            self.clock(false, true, word);
        }
    }

    /// The ADC codes of `levels` through `channel`, after `silence` samples without signal.
    pub fn through(
        &mut self,
        channel: &TestChannel,
        silence: usize,
        levels: impl Iterator<Item = u8>,
    ) -> Vec<i64> {
        let pam = self.receiver.frame.pam;
        let channel = TestChannel { delay: channel.delay + silence as f64, ..*channel };
        channel.codes(
            pam,
            &self.receiver.adc(),
            levels.map(|level| pam.amplitude(level)),
            &mut self.random,
        )
    }

    /// Words of codes that are uniform over the ADC's whole range.
    pub fn noise(&mut self, words: usize) -> Vec<i64> {
        let format = self.receiver.adc().sample;
        let range = format.min() as i64..=format.max() as i64;
        (0..words * self.receiver.word_samples())
            .map(|_| self.random.random_range(range.clone()))
            .collect()
    }

    fn clock(&mut self, reset: bool, valid: bool, word: &[i64]) {
        let (mut codes, mut given) = (Vec::new(), false);
        if self.receiver.reference_port {
            let levels = self.receiver.frame.pam.levels as u8;
            codes.resize_with(self.receiver.slots(), || self.random.random_range(0..levels));
            given = self.random.random_bool(self.reference_share);
        }
        let reference: Vec<i64> = codes.iter().map(|&code| code.into()).collect();
        let ports: [(&str, &[i64]); 5] = [
            ("rst", &[reset.into()]),
            ("s_axis_tvalid", &[valid.into()]),
            ("s_axis_tdata", word),
            ("reference_tdata", &reference),
            ("reference_tvalid", &[given.into()]),
        ];
        let mut ports = ports[..if self.receiver.reference_port { 5 } else { 3 }].to_vec();
        let register_ports = self.registers.on_ports(&self.receiver);
        ports.extend(register_ports.iter().map(|(port, lanes)| (*port, lanes.as_slice())));
        self.inputs.push(&ports);
        self.expected.push(&self.pins.outputs());
        if reset {
            self.pins = Pins::new(&self.receiver, &self.registers);
        } else {
            self.pins.clock(valid.then_some(word), given.then_some(&codes));
        }
    }
}
