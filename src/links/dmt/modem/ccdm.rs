//! A constant-composition distribution matcher (CCDM), in exact arithmetic.

use std::iter::successors;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Maps data, as an index, to the sequences with `counts` of each magnitude, in lexical order.
#[derive(Clone, Debug)]
pub struct Ccdm {
    counts: Vec<usize>,
    sequences: BigUint,
}

/// How often each magnitude occurs in `length` of them, to come nearest to `shares`.
pub fn composition(shares: &[f64], length: usize) -> Vec<usize> {
    let mut counts: Vec<usize> =
        shares.iter().map(|share| (share * length as f64) as usize).collect();
    while counts.iter().sum::<usize>() < length {
        let lack = |&at: &usize| shares[at] * length as f64 - counts[at] as f64;
        let neediest = (0..counts.len()).rev().max_by(|a, b| lack(a).total_cmp(&lack(b)));
        counts[neediest.unwrap_or(0)] += 1;
    }
    counts
}

impl Ccdm {
    pub fn new(counts: &[usize]) -> Self {
        Self { counts: counts.to_vec(), sequences: multinomial(counts) }
    }

    /// The bits of data in one sequence.
    pub fn bits(&self) -> usize {
        self.sequences.bits() as usize - 1
    }

    /// The first `length` magnitudes of the sequence for `data`, whose lowest bit comes first.
    pub fn encode(&self, data: &[u8], length: usize) -> Vec<u8> {
        let mut number = BigUint::from_radix_le(data, 2).unwrap_or_default();
        let (mut rest, mut magnitudes) = (self.clone(), Vec::new());
        while magnitudes.len() < length.min(self.left()) {
            let mut place = (&number * rest.stride().1 / &rest.sequences).to_u64().unwrap_or(0);
            number -= rest.advance(|counts, unit| {
                let mut magnitude = 0;
                while place >= counts[magnitude] as u64 * unit {
                    place -= counts[magnitude] as u64 * unit;
                    magnitude += 1;
                }
                place /= counts[magnitude] as u64;
                magnitudes.push(magnitude as u8);
                magnitude
            });
        }
        magnitudes.truncate(length);
        magnitudes
    }

    /// The data of `magnitudes`. If errors have changed their counts, it is wrong throughout.
    pub fn decode(&self, magnitudes: &[u8]) -> Vec<u8> {
        let (mut number, mut given, mut rest) =
            (BigUint::default(), magnitudes.iter(), self.clone());
        while rest.left() > 0 {
            number += rest.advance(|counts, _| {
                let wanted = given.next().map_or(0, |&magnitude| usize::from(magnitude));
                let unspent = (0..counts.len()).filter(|&at| counts[at] > 0);
                unspent.min_by_key(|at| at.abs_diff(wanted)).unwrap_or(0)
            });
        }
        (0..self.bits()).map(|bit| number.bit(bit as u64).into()).collect()
    }

    fn left(&self) -> usize {
        self.counts.iter().sum()
    }

    /// The most next magnitudes whose ordered draws, n (n - 1) ..., fit a `u64`, and that product.
    /// Big-integer arithmetic is then needed once a stride, and not once a magnitude.
    fn stride(&self) -> (usize, u64) {
        let orders = (1..=self.left() as u64)
            .rev()
            .scan(1_u64, |orders, left| orders.checked_mul(left).inspect(|&more| *orders = more));
        (1..).zip(orders).last().unwrap_or((0, 1))
    }

    /// Consumes a stride of magnitudes, and returns how many sequences come before those chosen.
    /// `choose` gets the counts that are left, and the ordered draws of the rest of the stride.
    fn advance(&mut self, mut choose: impl FnMut(&[usize], u64) -> usize) -> BigUint {
        let ((steps, orders), left) = (self.stride(), self.left());
        let (mut unit, mut before, mut chosen) = (orders, 0, 1);
        for step in 0..steps {
            unit /= (left - step) as u64;
            let magnitude = choose(&self.counts, unit);
            before += chosen * self.counts[..magnitude].iter().sum::<usize>() as u64 * unit;
            chosen *= self.counts[magnitude] as u64;
            self.counts[magnitude] -= 1;
        }
        let passed = &self.sequences * before / orders;
        self.sequences = std::mem::take(&mut self.sequences) * chosen / orders;
        passed
    }
}

/// The number of sequences with these `counts`, by Legendre's formula, with no long division.
fn multinomial(counts: &[usize]) -> BigUint {
    let length: usize = counts.iter().sum();
    let (mut product, mut is_composite) = (BigUint::from(1_u8), vec![false; length + 1]);
    for prime in 2..=length {
        if is_composite[prime] {
            continue;
        }
        is_composite.iter_mut().step_by(prime).for_each(|multiple| *multiple = true);
        let in_factorial = |&number: &usize| -> usize {
            successors(Some(number), |&it| (it >= prime).then(|| it / prime)).skip(1).sum()
        };
        let power = in_factorial(&length) - counts.iter().map(in_factorial).sum::<usize>();
        (0..power).for_each(|_| product *= prime);
    }
    product
}
