//! A one-tap equaliser that estimates its own channel from the training.
//!
//! For each slot it keeps the mean, H, of the received value times the conjugate of the training.
//! Its coefficient is the conjugate of H over a power. That is |H|^2 for zero forcing. Before a
//! Björck decoder it is the mean received power, noise and all, which gives the MMSE weight.

pub mod model;
pub mod rtl;

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::ops::Range;

use crate::links::dmt::datapath::Datapath;
use crate::numeric::Format;

#[derive(Clone, Debug)]
pub struct Equalizer {
    /// Complex values in a word, and the words of a symbol.
    pub lanes: usize,
    pub words: usize,
    pub word: Format,
    pub coefficient: Format,
    pub is_mmse: bool,
    /// The gain of the decoder that follows, which the coefficients make up for.
    pub later_gain: f64,
    /// The symbols that it trains on.
    pub training: Range<usize>,
}

impl Equalizer {
    /// A running mean takes in at least 2 to the minus this of each new value.
    pub const MOST_GEAR: u32 = 6;
    /// The bits of a power, after its leading one, that its reciprocal is looked up by. They leave
    /// an error that is 60 dB below the signal.
    pub const MANTISSA_BITS: u32 = 8;
    /// A power counts as at least 2 to the minus this, which the largest coefficient makes up for.
    pub const LEAST_POWER: i32 = 18;
    pub const RECIPROCAL_FRAC: i32 = 13;
    /// The clocks from a slot's address to the writing of its means, less the values' lead.
    const UPDATE_LATENCY: u32 = 4;

    pub fn new(path: &Datapath, training: Range<usize>) -> Self {
        Self {
            lanes: path.slot_lanes(),
            words: path.period(),
            word: path.word,
            coefficient: path.one_tap().coefficient(),
            is_mmse: path.bjorck.is_some(),
            later_gain: path.precoder_gain(),
            training,
        }
    }

    /// The shift by which a training `symbol` enters the means: the power of two that is nearest
    /// to the number of symbols so far. That is within 0.02 dB of a true mean, with no divider.
    pub fn gear(&self, symbol: usize) -> u32 {
        let count = symbol.saturating_sub(self.training.start) + 1;
        (4 * count / 3).ilog2().min(Self::MOST_GEAR)
    }

    /// Of a part of the mean, which is H over the square root of 2. Its lowest bits take up the
    /// truncation of the gear's shift.
    pub fn mean(&self) -> Format {
        let extra = 1 + Self::MOST_GEAR;
        Format::signed(self.word.width() + extra, self.word.frac() + extra as i32)
    }

    /// Those of its bits that the coefficient is made from.
    pub fn estimate(&self) -> Format {
        Format::signed(self.word.width() + 2, self.word.frac() + 2)
    }

    /// Of the mean received power, and of the divisor.
    pub fn power(&self) -> Format {
        let frac = Self::LEAST_POWER + Self::MANTISSA_BITS as i32;
        Format::unsigned(8 + frac as u32, frac)
    }

    /// The estimate over the power of two that is next below the divisor.
    pub fn quotient(&self) -> Format {
        Format::signed(self.coefficient.width() + 2, self.coefficient.frac())
    }

    /// The raw factor from there to the coefficient, for the middle of a divisor's `mantissa`.
    pub fn reciprocal(&self, mantissa: i64) -> i64 {
        let divisor = 1.0 + (mantissa as f64 + 0.5) / f64::from(1 << Self::MANTISSA_BITS);
        let gain = if self.is_mmse { SQRT_2 } else { FRAC_1_SQRT_2 } / self.later_gain;
        Format::unsigned(16, Self::RECIPROCAL_FRAC).quantize(gain / divisor)
    }

    /// The age of the coefficients.
    pub fn coefficient_age(&self) -> u32 {
        if self.is_mmse { 9 } else { 11 }
    }

    /// The clocks by which it reads a slot's means ahead of its value: as many as the coefficient
    /// takes, if the symbol before has been written by then.
    pub fn lead(&self) -> u32 {
        self.coefficient_age().min(self.words as u32 - 1 - Self::UPDATE_LATENCY)
    }

    /// The clocks from the values to the result.
    pub fn latency(&self) -> u32 {
        self.coefficient_age() - self.lead() + 3
    }
}
