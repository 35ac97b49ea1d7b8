//! The golden models of the one-tap equaliser and the de-mapper, for one slot.

use super::{Entry, OneTap};
use crate::dsp::Pam;
use crate::numeric::{Format, Overflow, Rounding};

/// A value in the format `word`, times a coefficient in its own.
pub fn equalize(
    [word, coefficient]: [Format; 2],
    [x, y]: [i64; 2],
    [real, imaginary]: [i64; 2],
) -> [i64; 2] {
    let frac = word.frac() + coefficient.frac();
    [x * real - y * imaginary, x * imaginary + y * real]
        .map(|part| word.narrow(part, frac, Rounding::NearestEven, Overflow::Saturate))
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
