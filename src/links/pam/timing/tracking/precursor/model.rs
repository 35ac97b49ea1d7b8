//! The golden model of the precursor check.

use super::Precursor;
use crate::dsp::Window;

#[derive(Clone, Debug)]
pub struct Model {
    block: Precursor,
    values: Window,
    signs: Window<bool>,
    /// Words so far in this training.
    words: usize,
    total: i64,
}

impl Model {
    pub fn new(block: &Precursor) -> Self {
        Self {
            block: *block,
            values: Window::new(block.lanes, block.lead + 1),
            signs: Window::new(block.lanes, 1),
            words: 0,
            total: 0,
        }
    }

    /// Takes a word's values, and whether each known symbol is positive. Says whether to slip.
    pub fn step(&mut self, values: &[i64], signs: &[bool], is_training: bool) -> bool {
        let block = &self.block;
        let (values, signs) = (self.values.step(values), self.signs.step(signs));
        if !is_training {
            (self.words, self.total) = (0, 0);
            return false;
        }
        if (block.settling_words..block.deciding_word()).contains(&self.words) {
            for (pair, value) in signs.windows(2).zip(values).filter(|(it, _)| it[0] != it[1]) {
                let coarse = value >> (block.sample.frac() - Precursor::FRAC);
                self.total += if pair[0] { coarse } else { -coarse - 1 };
            }
        }
        self.words += 1;
        self.words == block.deciding_word() + 1 && self.total <= 0
    }
}
