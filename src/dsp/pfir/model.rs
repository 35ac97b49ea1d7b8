//! The golden model of the parallel FIR filter: a plain convolution, whatever the hardware's form.

use super::Pfir;
use crate::numeric::{Overflow, Rounding};

/// Filters one window into `outputs`, one for each lane.
pub fn filter(block: &Pfir, window: &[i64], taps: &[i64], offset: i64, outputs: &mut [i64]) {
    let frac = block.exact().frac();
    let padding = frac - block.sample.frac() - block.tap.frac();
    let offset = offset << (frac - block.offset.frac());
    for (lane, output) in outputs.iter_mut().enumerate() {
        let samples = window[lane * block.stride..][..block.taps].iter().rev();
        let sum: i64 = taps.iter().zip(samples).map(|(tap, sample)| tap * sample).sum();
        *output =
            block.output.narrow(offset + (sum << padding), frac, Rounding::Floor, Overflow::Wrap);
    }
}
