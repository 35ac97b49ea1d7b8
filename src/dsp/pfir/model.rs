//! The golden model of the parallel FIR filter.

use super::Pfir;

/// Filters one window into `outputs`, one for each lane.
pub fn filter(
    block: &Pfir,
    window: &[i64],
    terms: &[i64],
    weights: &[i64],
    offset: i64,
    outputs: &mut [i64],
) {
    let dropped = block.dropped_bits();
    let (taps, term_weights) = weights.split_at(block.taps);
    for (lane, output) in outputs.iter_mut().enumerate() {
        let samples = window[lane * block.stride..][..block.taps].iter().rev();
        let linear = taps.iter().zip(samples).map(|(tap, x)| (tap * x) >> dropped);
        let further = term_weights
            .iter()
            .zip(&terms[lane * block.terms..])
            .map(|(weight, x)| (weight * x) >> dropped);
        *output = offset + linear.sum::<i64>() + further.sum::<i64>();
    }
}
