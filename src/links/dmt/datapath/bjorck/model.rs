//! The golden model of the Björck precoder: the whole matrix, with its entries rounded.

use super::Bjorck;
use crate::numeric::{Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: Bjorck,
    /// The raw entries of the first row.
    row: Vec<[i64; 2]>,
}

impl Model {
    pub fn new(block: &Bjorck) -> Self {
        let [cosine, sine] = block.factor();
        let entry = |phase: i8| {
            if phase == 0 {
                [1 << block.factor_frac(), 0]
            } else {
                [cosine, i64::from(phase) * sine]
            }
        };
        Self { block: *block, row: block.row().into_iter().map(entry).collect() }
    }

    /// Multiplies one `group` by the matrix.
    pub fn apply(&self, group: &mut [[i64; 2]]) {
        let (word, twice) = (self.block.word, group.repeat(2));
        let frac = word.frac() + self.block.factor_frac() + self.block.shift();
        for (output, inputs) in group.iter_mut().zip(twice.windows(self.row.len())) {
            let mut sum = [0; 2];
            for ([x, y], [real, imaginary]) in inputs.iter().zip(&self.row) {
                sum = [sum[0] + x * real - y * imaginary, sum[1] + x * imaginary + y * real];
            }
            *output =
                sum.map(|part| word.narrow(part, frac, Rounding::NearestEven, Overflow::Saturate));
        }
    }
}
