//! The golden model of the payload aligner: a queue.

use std::collections::VecDeque;
use std::ops::Range;

use super::PayloadAligner;

#[derive(Clone, Debug)]
pub struct Model {
    width: usize,
    queue: VecDeque<Option<u8>>,
    /// The user's Gray code for each lane, where there is one.
    pub placed: Vec<Option<u8>>,
}

impl Model {
    pub fn new(block: &PayloadAligner) -> Self {
        Self { width: block.width, queue: VecDeque::new(), placed: vec![None; block.lanes] }
    }

    /// Whether filling the lanes of `payload` takes a word.
    pub fn is_ready(&self, payload: &Range<usize>) -> bool {
        self.queue.len() < payload.len()
    }

    /// Fills the lanes of `payload`, taking the word that is `offered` if it needs one.
    pub fn step(&mut self, payload: Range<usize>, offered: Option<&[u8]>) {
        if self.is_ready(&payload) {
            self.queue.extend((0..self.width).map(|lane| offered.map(|word| word[lane])));
        }
        self.placed.fill(None);
        self.placed[payload].fill_with(|| self.queue.pop_front().flatten());
    }
}
