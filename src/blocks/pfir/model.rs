//! The golden model of the parallel FIR filter.

use super::Pfir;

/// Filters one window into `outputs`, one for each lane.
pub fn filter(block: &Pfir, window: &[i64], taps: &[i64], offset: i64, outputs: &mut [i64]) {
    let dropped = block.dropped_bits();
    for (output, samples) in outputs.iter_mut().zip(window.windows(block.taps)) {
        let products = taps.iter().zip(samples.iter().rev()).map(|(tap, x)| (tap * x) >> dropped);
        *output = offset + products.sum::<i64>();
    }
}
