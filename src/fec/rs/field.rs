//! GF(256) arithmetic by log and antilog tables. Addition is XOR.

use super::{LENGTH, PARITY};

/// x^8 + x^4 + x^3 + x^2 + 1. Its root x, called alpha, generates the field.
pub const POLYNOMIAL: u16 = 0x11D;

/// The powers of alpha, twice over, so that a sum of two logarithms needs no modulo.
static POWERS: [u8; 2 * LENGTH] = {
    let (mut powers, mut value, mut exponent) = ([0; 2 * LENGTH], 1, 0);
    while exponent < powers.len() {
        powers[exponent] = value as u8;
        value = (value << 1) ^ if value >= 0x80 { POLYNOMIAL } else { 0 };
        exponent += 1;
    }
    powers
};

static LOGARITHMS: [u8; 256] = {
    let (mut logarithms, mut exponent) = ([0; 256], 0);
    while exponent < LENGTH {
        logarithms[POWERS[exponent] as usize] = exponent as u8;
        exponent += 1;
    }
    logarithms
};

fn logarithm(value: u8) -> usize {
    LOGARITHMS[usize::from(value)].into()
}

pub fn alpha(exponent: usize) -> u8 {
    POWERS[exponent % LENGTH]
}

#[inline]
pub fn product(a: u8, b: u8) -> u8 {
    if a == 0 || b == 0 { 0 } else { POWERS[logarithm(a) + logarithm(b)] }
}

/// The inverse, or 0 for 0.
pub fn inverse(value: u8) -> u8 {
    if value == 0 { 0 } else { POWERS[LENGTH - logarithm(value)] }
}

/// The generator polynomial, with roots alpha^0 to alpha^15: highest power first, no leading 1.
pub fn generator() -> [u8; PARITY] {
    let mut coefficients = [0; PARITY];
    for root in (0..PARITY).map(alpha) {
        let mut higher = 1;
        for coefficient in &mut coefficients {
            (higher, *coefficient) = (*coefficient, *coefficient ^ product(higher, root));
        }
    }
    coefficients
}
