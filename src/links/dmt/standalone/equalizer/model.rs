//! The golden model of the self-training equaliser, a symbol at a time.

use super::Equalizer;
use crate::links::dmt::datapath::one_tap::model::equalize;
use crate::links::dmt::modem::Labels;
use crate::numeric::{Format, Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: Equalizer,
    /// For each slot, the real and the imaginary part of its mean, and its mean power.
    means: Vec<[i64; 3]>,
    coefficients: Vec<[i64; 2]>,
}

fn floor(format: Format, raw: i64, frac: i32) -> i64 {
    format.narrow(raw, frac, Rounding::Floor, Overflow::Saturate)
}

impl Model {
    pub fn new(block: &Equalizer, slots: usize) -> Self {
        Self { block: block.clone(), means: vec![[0; 3]; slots], coefficients: vec![[0; 2]; slots] }
    }

    pub fn apply(&self, values: &[[i64; 2]]) -> Vec<[i64; 2]> {
        let formats = [self.block.word, self.block.coefficient];
        values.iter().zip(&self.coefficients).map(|(&it, &by)| equalize(formats, it, by)).collect()
    }

    /// Takes the `values` of a training `symbol` with these `signs` into the estimate.
    pub fn train(&mut self, symbol: usize, values: &[[i64; 2]], signs: &[Labels]) {
        let (block, gear) = (&self.block, self.block.gear(symbol));
        for ((means, &[x, y]), signs) in self.means.iter_mut().zip(values).zip(signs) {
            // Times the conjugate of the signs. As in the RTL, a negative is one LSB short.
            let parts = match signs {
                [0, 0] => [x + y, !(x - y)],
                [0, _] => [x - y, x + y],
                [_, 0] => [!(x - y), !(x + y)],
                _ => [!(x + y), x - y],
            };
            let [real, imaginary] = parts.map(|part| part << Equalizer::MOST_GEAR);
            let power = floor(block.power(), x * x + y * y, 2 * block.word.frac());
            for (mean, new) in means.iter_mut().zip([real, imaginary, power]) {
                *mean += (new - *mean) >> gear;
            }
        }
        self.coefficients = self.means.iter().map(|&means| coefficient(block, means)).collect();
    }
}

fn coefficient(block: &Equalizer, [real, imaginary, received]: [i64; 3]) -> [i64; 2] {
    let (frac, one) = (block.estimate().frac(), 1 << Equalizer::MANTISSA_BITS);
    let [x, y] = [real, imaginary].map(|part| floor(block.estimate(), part, block.mean().frac()));
    let power =
        if block.is_mmse { received } else { floor(block.power(), x * x + y * y, 2 * frac) };
    let exponent = (power / one).max(1).ilog2() as i32;
    let reciprocal = block.reciprocal((power >> exponent) % one);
    [(x, reciprocal), (y, -reciprocal)].map(|(part, factor)| {
        let quotient = floor(block.quotient(), part, frac + exponent - Equalizer::LEAST_POWER);
        let frac = block.quotient().frac() + Equalizer::RECIPROCAL_FRAC;
        floor(block.coefficient, quotient * factor, frac)
    })
}
