//! A constant-composition distribution matcher, in exact arithmetic.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Numbers the sequences that hold each magnitude so many times, in lexical order. Data is a number.
#[derive(Clone, Debug)]
pub struct Matcher {
    counts: Vec<usize>,
    sequences: BigUint,
}

/// The counts in `length` magnitudes that come nearest to `shares`.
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

impl Matcher {
    pub fn new(counts: &[usize]) -> Self {
        let ordinals = counts.iter().flat_map(|&count| 1..=count).zip(1_usize..);
        let sequences = ordinals.fold(BigUint::from(1_u8), |ways, (own, all)| ways * all / own);
        Self { counts: counts.to_vec(), sequences }
    }

    /// The bits of data in one sequence.
    pub fn bits(&self) -> usize {
        self.sequences.bits() as usize - 1
    }

    /// The magnitudes for so many bits of `data`, the lowest first.
    pub fn encode(&self, data: &[u8]) -> Vec<u8> {
        let mut number = BigUint::from_radix_le(data, 2).unwrap_or_default();
        self.walk(|counts, sequences, left| {
            let mut place = (&number * left / sequences).to_usize().unwrap_or(0);
            let holds =
                |&count: &usize| place.checked_sub(count).inspect(|&rest| place = rest).is_none();
            let magnitude = counts.iter().position(holds).unwrap_or(0);
            number -= before(counts, magnitude, sequences, left);
            magnitude
        })
    }

    /// The data of `magnitudes`. If errors have changed their counts, it is wrong throughout.
    pub fn decode(&self, magnitudes: &[u8]) -> Vec<u8> {
        let (mut number, mut given) = (BigUint::default(), magnitudes.iter());
        self.walk(|counts, sequences, left| {
            let wanted = given.next().map_or(0, |&magnitude| usize::from(magnitude));
            let unspent = (0..counts.len()).filter(|&at| counts[at] > 0);
            let magnitude = unspent.min_by_key(|at| at.abs_diff(wanted)).unwrap_or(0);
            number += before(counts, magnitude, sequences, left);
            magnitude
        });
        (0..self.bits()).map(|bit| number.bit(bit as u64).into()).collect()
    }

    /// Lets `choose` pick each magnitude, from the counts, the sequences and the length that are left.
    fn walk(&self, mut choose: impl FnMut(&[usize], &BigUint, usize) -> usize) -> Vec<u8> {
        let Self { mut counts, mut sequences } = self.clone();
        let length: usize = counts.iter().sum();
        let step = |left: usize| {
            let magnitude = choose(&counts, &sequences, left);
            sequences *= counts[magnitude];
            sequences /= left;
            counts[magnitude] -= 1;
            magnitude as u8
        };
        (1..=length).rev().map(step).collect()
    }
}

/// Those of the `sequences` that go on with a lower magnitude.
fn before(counts: &[usize], magnitude: usize, sequences: &BigUint, left: usize) -> BigUint {
    sequences * counts[..magnitude].iter().sum::<usize>() / left
}
