//! The golden model of the PRBS generator: the sequence, one symbol at a time.

use super::{Prbs, Sequence};

#[derive(Clone, Debug)]
pub struct Model {
    block: Prbs,
    /// Nothing until the first header; the codes are zero until then.
    sequence: Option<Sequence>,
    /// The Gray code of each lane.
    pub codes: Vec<u8>,
}

impl Model {
    pub fn new(block: &Prbs) -> Self {
        Self { block: *block, sequence: None, codes: vec![0; block.lanes] }
    }

    /// Moves on by a word, or starts afresh after a header that ended in `end_lane`.
    pub fn step(&mut self, end_lane: Option<i64>) {
        if let Some(end_lane) = end_lane {
            self.sequence = Some(self.block.joined_at(end_lane));
        }
        if let Some(sequence) = &mut self.sequence {
            self.codes.fill_with(|| sequence.next_code(self.block.pam.bits()));
        }
    }
}
