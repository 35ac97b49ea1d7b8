//! The golden model of the packer: a queue.

use super::Packer;
use crate::fec::receive_path::model::Word;

#[derive(Clone, Debug)]
pub struct Model {
    width: usize,
    queue: Vec<u8>,
    in_payload: bool,
    /// This payload has yet to fill a word.
    is_fresh: bool,
}

impl Model {
    pub fn new(block: &Packer) -> Self {
        Self { width: block.code.lanes, queue: Vec::new(), in_payload: false, is_fresh: false }
    }

    /// Takes the `payload` of one word, which may be the frame's `last`.
    pub fn step(&mut self, payload: &[u8], last: bool) -> Option<Word> {
        if !std::mem::replace(&mut self.in_payload, !payload.is_empty()) {
            (self.queue, self.is_fresh) = (Vec::new(), true);
        }
        self.queue.extend(payload);
        (self.queue.len() >= self.width).then(|| {
            let codes = self.queue.drain(..self.width).collect();
            Word { codes, first: std::mem::take(&mut self.is_fresh), last }
        })
    }
}
