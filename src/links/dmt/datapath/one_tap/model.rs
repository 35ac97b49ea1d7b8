//! The golden models of the one-tap equaliser and the de-mapper, for one slot.

use super::{Entry, OneTap};
use crate::dsp::Pam;
use crate::numeric::{Overflow, Rounding};

pub fn equalize(block: &OneTap, entry: &Entry, [x, y]: [i64; 2]) -> [i64; 2] {
    let ([real, imaginary], frac) =
        (entry.coefficient, block.word.frac() + block.coefficient().frac());
    [x * real - y * imaginary, x * imaginary + y * real]
        .map(|part| block.word.narrow(part, frac, Rounding::NearestEven, Overflow::Saturate))
}

/// The bit labels of I and Q. As in the RTL, a negative value's magnitude is one LSB short.
pub fn demap(block: &OneTap, entry: &Entry, value: [i64; 2]) -> [u8; 2] {
    [0, 1].map(|axis| {
        let (part, count) = (value[axis], block.thresholds());
        let thresholds = &entry.thresholds[axis * count..][..count];
        let level =
            thresholds.iter().filter(|&&threshold| part.max(!part) > threshold).count() as u8;
        Pam::gray(level) << 1 | u8::from(part < 0)
    })
}
