//! The errors that a Reed-Solomon code would leave, from the positions of those on the line.
//!
//! The bits are cut into consecutive codewords, with no interleaving. A codeword with more wrong
//! symbols than the code corrects is passed on as it is. The code is linear, so the data play no
//! part.

use std::ops::Range;

use serde::Serialize;

/// RS(`n`, `k`), in symbols of `symbol_bits`.
#[derive(Clone, Copy, Debug)]
pub struct Code {
    n: u64,
    k: u64,
    symbol_bits: u64,
}

/// The codes of ITU-T G.975, and of IEEE 802.3's KP4.
pub const CODES: [Code; 2] =
    [Code { n: 255, k: 239, symbol_bits: 8 }, Code { n: 544, k: 514, symbol_bits: 10 }];

/// Follows one code through the errors, which must come in order.
#[derive(Clone, Copy, Debug)]
pub struct Corrector {
    code: Code,
    /// The latest codeword with an error, and the latest wrong symbol; both count from the start.
    codeword: u64,
    symbol: Option<u64>,
    /// In that codeword. Errors are counted in halves, since a lost bit is half of one.
    wrong_symbols: u64,
    half_errors: u64,
    /// In those before it.
    failed: u64,
    half_errors_left: u64,
    most_wrong_symbols: u64,
}

/// What is left in the whole codewords, parity included.
#[derive(Clone, Debug, Serialize)]
pub struct PostFec {
    pub code: String,
    pub codewords: u64,
    pub failed_codewords: u64,
    pub bits: u64,
    pub bit_errors: u64,
    /// `None` without a whole codeword.
    pub ber: Option<f64>,
    /// The wrong symbols in the worst codeword, and the most that the code corrects.
    pub most_symbol_errors: u64,
    pub correctable_symbol_errors: u64,
}

impl Corrector {
    pub fn new(code: Code) -> Self {
        Self {
            code,
            codeword: 0,
            symbol: None,
            wrong_symbols: 0,
            half_errors: 0,
            failed: 0,
            half_errors_left: 0,
            most_wrong_symbols: 0,
        }
    }

    /// The bit at `index` is wrong.
    pub fn add(&mut self, index: u64) {
        self.mark(index, 2);
    }

    /// These bits never came, so each symbol that holds one counts as wrong.
    pub fn lose(&mut self, bits: Range<u64>) {
        bits.for_each(|index| self.mark(index, 1));
    }

    /// The result for a stream of `bits` in all.
    pub fn summary(mut self, bits: u64) -> PostFec {
        let Code { n, k, symbol_bits } = self.code;
        let codewords = bits / (n * symbol_bits);
        if self.codeword < codewords {
            self.close();
        }
        let (bits, bit_errors) = (codewords * n * symbol_bits, self.half_errors_left.div_ceil(2));
        PostFec {
            code: format!("RS({n},{k})"),
            codewords,
            failed_codewords: self.failed,
            bits,
            bit_errors,
            ber: (bits > 0).then(|| bit_errors as f64 / bits as f64),
            most_symbol_errors: self.most_wrong_symbols,
            correctable_symbol_errors: self.correctable(),
        }
    }

    fn correctable(&self) -> u64 {
        (self.code.n - self.code.k) / 2
    }

    fn mark(&mut self, index: u64, half_errors: u64) {
        let symbol = index / self.code.symbol_bits;
        if symbol / self.code.n != self.codeword {
            self.close();
            self.codeword = symbol / self.code.n;
        }
        self.wrong_symbols += u64::from(self.symbol.replace(symbol) != Some(symbol));
        self.half_errors += half_errors;
    }

    fn close(&mut self) {
        if self.wrong_symbols > self.correctable() {
            self.failed += 1;
            self.half_errors_left += self.half_errors;
        }
        self.most_wrong_symbols = self.most_wrong_symbols.max(self.wrong_symbols);
        (self.wrong_symbols, self.half_errors) = (0, 0);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn it_leaves_what_another_library_s_decoder_leaves() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut corrector, mut failed, mut left) = (Corrector::new(CODES[0]), 0, 0);
        for codeword in 0..40 {
            // The codeword of zeros, so that the received word is the error pattern.
            let mut word = [0_u8; 255];
            for bit in (0..2040).filter(|_| random.random_bool(4e-3)) {
                word[bit / 8] |= 0x80 >> (bit % 8);
                corrector.add(2040 * codeword + bit as u64);
            }
            if reed_solomon::Decoder::new(16).correct(&word, None).is_err() {
                failed += 1;
                left += word.iter().map(|byte| u64::from(byte.count_ones())).sum::<u64>();
            }
        }
        let summary = corrector.summary(40 * 2040);
        assert!((5..35).contains(&failed));
        assert_eq!((summary.failed_codewords, summary.bit_errors), (failed, left));
    }

    #[test]
    fn kp4_corrects_15_symbols_and_a_cut_codeword_is_left_out() {
        let mut corrector = Corrector::new(CODES[1]);
        (0..150).chain(5440 + 5..5440 + 155).for_each(|bit| corrector.add(bit));
        corrector.lose(2 * 5440..3 * 5440 + 1000);
        let summary = corrector.summary(3 * 5440 + 1000);
        assert_eq!((summary.codewords, summary.failed_codewords), (3, 2));
        assert_eq!((summary.bit_errors, summary.most_symbol_errors), (150 + 2720, 544));
    }
}
