//! A stimulus for the transmitter, with the outputs that the model expects of it.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::links::pam::tx::Transmitter;
use crate::links::pam::tx::ports::Pins;
use crate::tools::Vectors;
use crate::verilog::Rtl;

/// The share of clocks on which the user has no word to offer.
const GAP_SHARE: f64 = 1.0 / 16.0;

/// Inputs and expected outputs, clock by clock. The same calls always give the same script.
#[derive(Clone, Debug)]
pub struct TransmitterScript {
    transmitter: Transmitter,
    pub inputs: Vectors,
    pub expected: Vectors,
    pins: Pins,
    random: Xoshiro256PlusPlus,
}

impl TransmitterScript {
    pub fn new(transmitter: &Transmitter, rtl: &Rtl) -> Self {
        Self {
            transmitter: *transmitter,
            inputs: Vectors::inputs(rtl),
            expected: Vectors::outputs(rtl),
            pins: Pins::new(transmitter),
            random: Xoshiro256PlusPlus::seed_from_u64(2),
        }
    }

    /// A reset, then frames with the test pattern until `symbols` have left the shaper. Gives
    /// the clocks after the reset.
    pub fn send_pattern(&mut self, symbols: usize) -> Range<usize> {
        self.send(symbols, 0.0)
    }

    /// A reset, then frames with a random payload that is now and then late.
    pub fn send_payload(&mut self, symbols: usize) {
        self.send(symbols, 1.0 - GAP_SHARE);
    }

    fn send(&mut self, symbols: usize, offered_share: f64) -> Range<usize> {
        self.clock(true, offered_share);
        let first = self.inputs.len();
        for _ in
            0..symbols.div_ceil(self.transmitter.lanes()) + self.transmitter.output_age() as usize
        {
            self.clock(false, offered_share);
        }
        first..self.inputs.len()
    }

    fn clock(&mut self, reset: bool, offered_share: f64) {
        let (lanes, levels) =
            (self.transmitter.input_slots(), self.transmitter.frame.pam.levels as u8);
        let codes: Vec<u8> = (0..lanes).map(|_| self.random.random_range(0..levels)).collect();
        let valid = self.random.random_bool(offered_share);
        let data: Vec<i64> = codes.iter().map(|&code| code.into()).collect();
        self.inputs.push(&[
            ("rst", &[reset.into()]),
            ("s_axis_tvalid", &[valid.into()]),
            ("s_axis_tdata", &data),
        ]);

        let shown = self.pins.clock(valid.then_some(&codes));
        self.expected
            .push(&shown.iter().map(|(port, lanes)| (*port, &lanes[..])).collect::<Vec<_>>());
        if reset {
            self.pins = Pins::new(&self.transmitter);
        }
    }
}
