//! One codeword, encoded and decoded as a textbook does it. Its first byte has the highest power.

use std::sync::LazyLock;

use super::field::{self, alpha, inverse, product};
use super::{CORRECTABLE, LENGTH, PARITY};

/// The generator polynomial times each possible byte, packed into one integer.
static MULTIPLES: LazyLock<[u128; 256]> = LazyLock::new(|| {
    let generator = field::generator();
    std::array::from_fn(|byte| u128::from_be_bytes(generator.map(|it| product(it, byte as u8))))
});

/// The parity: the remainder of `bytes` times x^16, divided by the generator polynomial.
pub fn parity(bytes: impl IntoIterator<Item = u8>) -> [u8; PARITY] {
    let multiples = &*MULTIPLES;
    let divide =
        |rest: u128, byte: u8| rest << 8 ^ multiples[usize::from((rest >> 120) as u8 ^ byte)];
    bytes.into_iter().fold(0, divide).to_be_bytes()
}

/// Corrects up to 8 wrong bytes in `received`, and returns how many. An uncorrectable word is left
/// as it is, and gives `None`.
pub fn correct(received: &mut [u8; LENGTH]) -> Option<usize> {
    if parity(*received) == [0; PARITY] {
        return Some(0);
    }
    let syndromes: Vec<u8> = (0..PARITY).map(|root| at(received.iter(), alpha(root))).collect();
    let (locator, count) = berlekamp_massey(&syndromes);
    // Chien search. Byte `place` has the power 254 - place, so its root is alpha^(place + 1).
    let root_of = |place: usize| alpha(place + 1);
    let is_wrong = |&place: &usize| at(locator.iter().rev(), root_of(place)) == 0;
    let places: Vec<usize> = (0..LENGTH).filter(is_wrong).collect();
    if count > CORRECTABLE || places.len() != count {
        return None;
    }

    // Forney's formula. In this field, x times a polynomial's derivative is its odd part.
    let evaluator: Vec<u8> =
        (0..PARITY).map(|power| convolved(&locator, &syndromes, power)).collect();
    let odd: Vec<u8> = locator.iter().zip(0..).map(|(&it, power)| it * (power % 2)).collect();
    for place in places {
        let [above, below] = [&evaluator, &odd].map(|it| at(it.iter().rev(), root_of(place)));
        received[place] ^= product(above, inverse(below));
    }
    Some(count)
}

/// Evaluates a polynomial at `x` by Horner's rule; the highest power comes first.
fn at<'a>(coefficients: impl Iterator<Item = &'a u8>, x: u8) -> u8 {
    coefficients.fold(0, |sum, coefficient| product(sum, x) ^ coefficient)
}

/// The coefficient of x^`power` in the error locator times the syndrome polynomial.
fn convolved(locator: &[u8], syndromes: &[u8], power: usize) -> u8 {
    locator
        .iter()
        .zip(syndromes[..=power].iter().rev())
        .fold(0, |sum, (&a, &b)| sum ^ product(a, b))
}

/// The error locator, lowest power first, and the number of errors that it stands for.
fn berlekamp_massey(syndromes: &[u8]) -> ([u8; PARITY + 1], usize) {
    let mut locator = [0; PARITY + 1];
    locator[0] = 1;
    let (mut earlier, mut length) = (locator, 0);
    for step in 0..PARITY {
        earlier.rotate_right(1);
        let (discrepancy, before) = (convolved(&locator, syndromes, step), locator);
        for (coefficient, &term) in locator.iter_mut().zip(&earlier) {
            *coefficient ^= product(discrepancy, term);
        }
        if discrepancy != 0 && 2 * length <= step {
            earlier = before.map(|coefficient| product(coefficient, inverse(discrepancy)));
            length = step + 1 - length;
        }
    }
    (locator, length)
}
