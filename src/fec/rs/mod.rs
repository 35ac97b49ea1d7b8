//! RS(255,239) as in ITU-T G.975, interleaved byte by byte: what its encoder and decoder share.

pub mod codeword;
pub mod field;
pub mod logic;
#[cfg(test)]
mod tests;

use crate::numeric::Format;

/// The code's n, k, n - k and t (the wrong bytes that it can correct), all in bytes.
pub const LENGTH: usize = 255;
pub const DATA: usize = 239;
pub const PARITY: usize = LENGTH - DATA;
pub const CORRECTABLE: usize = PARITY / 2;

pub const BYTE: Format = Format::unsigned(8, 0);

/// The post-FEC BER of RS(255,239), for independent errors at a pre-FEC BER of `ber`.
pub fn post_fec_ber(ber: f64) -> f64 {
    let byte = -libm::expm1(8.0 * libm::log1p(-ber));
    // The chance that a wrong byte has at least 8 more in its codeword.
    let (others, mut ways, mut uncorrected) = (LENGTH as i32 - 1, 1.0, 0.0);
    for wrong in 0..=others {
        if wrong >= CORRECTABLE as i32 {
            uncorrected += ways * byte.powi(wrong) * (1.0 - byte).powi(others - wrong);
        }
        ways *= f64::from(others - wrong) / f64::from(wrong + 1);
    }
    ber * uncorrected
}

/// The code on a bus of symbols that is a whole number of bytes wide.
///
/// Each byte of the bus has a codeword of its own. So a *block* is 255 words, the last 16 of them
/// parity, and a burst of errors is shared among its codewords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code {
    /// Symbols in a word.
    pub lanes: usize,
    /// Bits in a symbol.
    pub bits: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub corrected: u64,
    pub uncorrectable: u64,
}

impl Counts {
    /// Counts what [`Code::correct`] gave.
    pub fn add(&mut self, outcomes: &[Option<usize>]) {
        self.corrected += outcomes.iter().filter(|it| matches!(it, Some(1..))).count() as u64;
        self.uncorrectable += outcomes.iter().filter(|it| it.is_none()).count() as u64;
    }
}

impl Code {
    /// The narrowest code whose word has `lanes` symbols or more.
    pub fn covering(lanes: usize, bits: u32) -> Self {
        Self { lanes: lanes.next_multiple_of(8 >> bits.trailing_zeros().min(3)), bits }
    }

    /// The interleaving depth: the codewords in a block, which are the bytes in a word.
    pub fn depth(self) -> usize {
        self.lanes * self.bits as usize / 8
    }

    pub fn symbol(self) -> Format {
        Format::unsigned(self.bits, 0)
    }

    /// Symbols in a block.
    pub fn block(self) -> usize {
        LENGTH * self.lanes
    }

    /// Data symbols in a block.
    pub fn data(self) -> usize {
        DATA * self.lanes
    }

    /// Adds the parity to the data symbols of one block.
    pub fn encode(self, block: &mut Vec<u8>) {
        let (bytes, depth) = (regroup(block, self.bits, 8), self.depth());
        let parity = |word| codeword::parity(bytes[word..].iter().step_by(depth).copied());
        let parities: Vec<_> = (0..depth).map(parity).collect();
        let rows = (0..PARITY).flat_map(|row| parities.iter().map(move |parity| parity[row]));
        block.extend(regroup(&rows.collect::<Vec<_>>(), 8, self.bits));
    }

    /// Corrects one block, and strips its parity. Returns the number of wrong bytes in each
    /// codeword, or `None` for one that is uncorrectable and has been left as it came.
    pub fn correct(self, block: &mut Vec<u8>) -> Vec<Option<usize>> {
        let (mut bytes, depth) = (regroup(block, self.bits, 8), self.depth());
        let fix = |word: usize| {
            let mut received = std::array::from_fn(|row| bytes[word + row * depth]);
            let outcome = codeword::correct(&mut received);
            bytes[word..].iter_mut().step_by(depth).zip(received).for_each(|(to, it)| *to = it);
            outcome
        };
        let outcomes = (0..depth).map(fix).collect();
        *block = regroup(&bytes[..DATA * depth], 8, self.bits);
        outcomes
    }
}

/// Repacks numbers of `from` bits into numbers of `to` bits, LSB first.
fn regroup(numbers: &[u8], from: u32, to: u32) -> Vec<u8> {
    let mut regrouped = Vec::with_capacity(numbers.len() * from as usize / to as usize);
    let (mut held, mut count) = (0_u32, 0);
    for &number in numbers {
        (held, count) = (held | u32::from(number) << count, count + from);
        while count >= to {
            regrouped.push((held % (1 << to)) as u8);
            (held, count) = (held >> to, count - to);
        }
    }
    regrouped
}
