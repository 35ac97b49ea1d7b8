//! The golden model of the transmitter, from a symbol's labels to its DAC codes.

use rustfft::num_complex::Complex64;

use super::Sending;
use crate::links::dmt::datapath;
use crate::links::dmt::modem::{Labels, Modem};
use crate::links::dmt::trellis::level;
use crate::numeric::{Overflow, Rounding};

pub struct Model<'a> {
    modem: &'a Modem,
    block: Sending,
    datapath: datapath::model::Model,
}

impl<'a> Model<'a> {
    pub fn new(modem: &'a Modem) -> Self {
        let datapath = datapath::model::Model::new(&modem.path);
        Self { modem, block: Sending::new(modem), datapath }
    }

    /// The subcarrier in each slot.
    pub fn slots(&self) -> &[Option<usize>] {
        &self.datapath.slots
    }

    fn in_slots(&self, of_subcarrier: impl Fn(usize) -> [i64; 2]) -> Vec<[i64; 2]> {
        self.slots().iter().map(|at| at.map_or([0; 2], &of_subcarrier)).collect()
    }

    /// A training symbol with the signs of these `points`. It bypasses the precoder.
    pub fn train(&self, points: &[Complex64]) -> Vec<i64> {
        let part = |real: f64| real.signum() as i64 * self.block.training_part;
        self.datapath.synthesize(self.in_slots(|at| [points[at].re, points[at].im].map(part)))
    }

    /// A symbol of payload.
    pub fn send(&self, labels: &[Labels]) -> Vec<i64> {
        let (word, frac) = (self.modem.path.word, self.block.step_frac);
        let amplitude = |at: usize, axis: usize| {
            let exact = level(labels[at][axis]) * self.block.steps[at][axis];
            word.narrow(exact, frac, Rounding::NearestEven, Overflow::Saturate)
        };
        self.datapath.modulate(self.in_slots(|at| [0, 1].map(|axis| amplitude(at, axis))))
    }
}
