//! The parallel FFT of a real signal, and its inverse.
//!
//! It is the radix-2^2 algorithm, in place. *Place* `n` is lane `n mod lanes` of word `n / lanes`;
//! it holds sample `n`, or the bin at bit-reversed `n`. So the bins below half the sample rate are
//! in the even lanes, and the others are never computed.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use crate::numeric::Format;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fft {
    /// Powers of two, with at least two lanes and two words.
    pub points: usize,
    pub lanes: usize,
    /// The format of the real and the imaginary part between stages.
    pub word: Format,
    /// From bins to the real part of their sum; else from samples to bins.
    pub is_inverse: bool,
}

/// Butterflies, a twiddle factor on each place, and one rounding.
#[derive(Clone, Debug)]
pub struct Stage {
    /// The distance between a butterfly's two places.
    pub span: usize,
    /// Every second stage halves its results, which keeps their power.
    pub halves: bool,
    /// One period of the twiddle factors, as raw real and imaginary parts.
    pub factors: Vec<[i64; 2]>,
}

impl Stage {
    /// Whether every factor is a power of j, which needs no multiplier.
    pub fn is_trivial(&self) -> bool {
        self.factors.iter().all(|factor| factor.contains(&0))
    }

    /// Whether it needs multipliers, but each of so many `lanes` keeps one factor.
    pub fn has_constant_factors(&self, lanes: usize) -> bool {
        !self.is_trivial() && self.factors.len() <= lanes
    }

    pub fn latency(&self) -> u32 {
        if self.is_trivial() { 2 } else { 4 }
    }
}

impl Fft {
    /// The age of the inputs. The first stage counts its words a clock ahead of them.
    pub const INPUT_AGE: u32 = 1;

    /// The words of one symbol.
    pub fn words(&self) -> usize {
        self.points / self.lanes
    }

    /// A twiddle factor's fraction bits. It is two bits wider than a word, and holds 1 exactly.
    pub fn factor_frac(&self) -> i32 {
        self.word.width() as i32
    }

    /// The bin at this index among the even places.
    pub fn bin(&self, index: usize) -> usize {
        (2 * index).reverse_bits() >> (usize::BITS - self.points.ilog2())
    }

    /// The gain relative to an unnormalised DFT.
    pub fn gain(&self) -> f64 {
        0.5_f64.powi(self.points.ilog2() as i32 / 2)
    }

    /// The words from a symbol's first input to its first output.
    pub fn lag(&self) -> usize {
        self.words() - 1
    }

    /// The age of the outputs.
    pub fn latency(&self) -> u32 {
        Self::INPUT_AGE + self.stages().iter().map(Stage::latency).sum::<u32>()
    }

    /// The inverse runs the forward stages backwards, so its factors come a butterfly sooner.
    pub fn stages(&self) -> Vec<Stage> {
        let count = self.points.ilog2();
        let stage = |order: u32| {
            let (level, factors) = match self.is_inverse {
                false => (order, self.factors(order)),
                true => {
                    let level = count - 1 - order;
                    (level, self.factors(level.checked_sub(1).unwrap_or(count - 1)))
                }
            };
            Stage { span: self.points >> (level + 1), halves: order % 2 == 1, factors }
        };
        (0..count).map(stage).collect()
    }

    /// The twiddle factors after the forward butterflies of `level`; conjugated for the inverse.
    fn factors(&self, level: u32) -> Vec<[i64; 2]> {
        let block = self.points >> (level - level % 2);
        let sign = if self.is_inverse { 1.0 } else { -1.0 };
        let factor = |place: usize| {
            let (quarter, rest) = (4 * place / block, place % block.div_ceil(4));
            let turns = match level % 2 {
                0 => f64::from(quarter == 3) / 4.0,
                _ => (rest * [0, 2, 1, 3][quarter]) as f64 / block as f64,
            };
            let (sin, cos) = libm::sincos(sign * TAU * turns);
            [cos, sin].map(|part| Format::signed(62, self.factor_frac()).quantize(part))
        };
        (0..block).map(factor).collect()
    }
}
