//! The golden model of the offset meter.

use super::OffsetMeter;
use crate::numeric::{Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    coarse_frac: i32,
    shift: i32,
    ppm_per_drift: (i64, i32),
    /// The mean of the coarse drift, times `2^shift`.
    smoothed: i64,
}

impl Model {
    pub fn new(block: &OffsetMeter) -> Self {
        let (coarse_frac, shift) = (block.coarse_drift().frac(), block.smoothing_shift());
        Self { coarse_frac, shift, ppm_per_drift: block.ppm_per_drift(), smoothed: 0 }
    }

    /// Takes a word's raw `drift`, which has `frac` fraction bits.
    pub fn step(&mut self, drift: i64, frac: i32) {
        self.smoothed += (drift >> (frac - self.coarse_frac)) - (self.smoothed >> self.shift);
    }

    /// How much faster the ADC's clock runs than the transmitter's, in [`OffsetMeter::PPM`].
    pub fn offset(&self) -> i64 {
        let (factor, frac) = self.ppm_per_drift;
        let exact = (self.smoothed >> self.shift) * factor;
        OffsetMeter::PPM.narrow(exact, frac + self.coarse_frac, Rounding::Floor, Overflow::Saturate)
    }
}
