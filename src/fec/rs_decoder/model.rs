//! The golden model of the decoder: it decodes a whole block at once, then delays the data.

use std::collections::VecDeque;

use super::LAG;
use crate::fec::rs::{Code, Counts};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Word {
    pub codes: Vec<u8>,
    /// It begins a frame, and so a block.
    pub first: bool,
    /// It ends a frame.
    pub last: bool,
}

#[derive(Clone, Debug)]
pub struct Model {
    code: Code,
    /// The block so far, and whether it begins a frame.
    block: Word,
    /// The output for each coming word. A block's first word carries its codewords' outcomes.
    due: VecDeque<Option<(Word, Vec<Option<usize>>)>>,
    /// For each codeword of the latest block to leave, whether it was uncorrectable.
    pub failed: Vec<bool>,
    pub counts: Counts,
}

impl Model {
    pub fn new(code: Code) -> Self {
        let (failed, counts) = (vec![false; code.depth()], Counts::default());
        Self { code, block: Word::default(), due: VecDeque::new(), failed, counts }
    }

    /// Takes a word or none, and gives a word of data or none.
    pub fn step(&mut self, word: Option<&Word>) -> Option<Word> {
        if let Some(word) = word {
            if word.first {
                self.block = Word { first: true, ..Word::default() };
            }
            self.block.codes.extend(&word.codes);
            if self.block.codes.len() == self.code.block() {
                self.decode(word.last);
            }
        }
        let (word, outcomes) = self.due.pop_front()??;
        if !outcomes.is_empty() {
            self.failed = outcomes.iter().map(Option::is_none).collect();
            self.counts.add(&outcomes);
        }
        Some(word)
    }

    fn decode(&mut self, last: bool) {
        let Word { mut codes, mut first, .. } = std::mem::take(&mut self.block);
        let mut outcomes = self.code.correct(&mut codes);
        self.due.resize(LAG, None);
        let mut words = codes.chunks(self.code.lanes).peekable();
        while let Some(codes) = words.next() {
            let (first, last) = (std::mem::take(&mut first), last && words.peek().is_none());
            let word = Word { codes: codes.to_vec(), first, last };
            self.due.push_back(Some((word, std::mem::take(&mut outcomes))));
        }
    }
}
