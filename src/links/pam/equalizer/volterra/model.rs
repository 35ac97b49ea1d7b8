//! The golden model of the Volterra terms.

use super::Volterra;
use crate::numeric::{Overflow, Rounding};

/// Writes the terms of one window: every kernel of lane 0, then of lane 1, and so on.
pub fn expand(block: &Volterra, window: &[i64], terms: &mut [i64]) {
    let sample = block.sample;
    let times = |a: i64, b: i64| {
        sample.narrow(a * b, 2 * sample.frac(), Rounding::Floor, Overflow::Saturate)
    };
    for (index, term) in terms.iter_mut().enumerate() {
        let (lane, kernel) = (index / block.kernels.len(), index % block.kernels.len());
        let newest = lane * block.stride + block.taps - 1;
        *term =
            block.kernels[kernel].iter().map(|tap| window[newest - tap]).reduce(times).unwrap_or(0);
    }
}

/// Adds each lane's `terms`, times their `weights`, to its `soft` value.
pub fn weigh(block: &Volterra, terms: &[i64], weights: &[i64], soft: &mut [i64]) {
    let (frac, kernels) = (block.soft.frac(), weights.len());
    let dropped = 2 * block.sample.frac() - frac;
    for (lane, soft) in soft.iter_mut().enumerate() {
        let products = weights.iter().zip(&terms[lane * kernels..]).map(|(w, term)| w * term);
        let sum = *soft + products.map(|product| product >> dropped).sum::<i64>();
        *soft = block.soft.narrow(sum, frac, Rounding::Floor, Overflow::Wrap);
    }
}
