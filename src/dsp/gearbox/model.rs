//! The golden model of the gearbox: a queue.

use super::Gearbox;

#[derive(Clone, Debug)]
pub struct Model {
    block: Gearbox,
    queue: Vec<i64>,
    /// The latest full word.
    pub word: Vec<i64>,
}

impl Model {
    pub fn new(block: &Gearbox) -> Self {
        let values = block.slots * block.group;
        Self { block: *block, queue: Vec::with_capacity(2 * values), word: vec![0; values] }
    }

    /// Whether `count` more symbols complete a word.
    pub fn is_filled_by(&self, count: usize) -> bool {
        self.queue.len() + count * self.block.group >= self.word.len()
    }

    /// Takes the last `count` symbols of `values`, and says whether there is a new word.
    pub fn step(&mut self, values: &[i64], count: usize) -> bool {
        let (is_full, length) = (self.is_filled_by(count), self.word.len());
        self.queue.extend_from_slice(&values[length - count * self.block.group..]);
        if is_full {
            self.word.copy_from_slice(&self.queue[..length]);
            self.queue.drain(..length);
        }
        is_full
    }
}
