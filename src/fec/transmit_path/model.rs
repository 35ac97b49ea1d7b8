//! The golden model of the FEC transmit path: it keeps a block's data until the parity is due.

use super::TransmitPath;
use crate::dsp::prbs::Sequence;

#[derive(Clone, Debug)]
pub struct Model {
    transmit_path: TransmitPath,
    pattern: Sequence,
    /// The block so far, and the words of it that have been taken.
    block: Vec<u8>,
    taken: usize,
    blocks: usize,
}

impl Model {
    pub fn new(transmit_path: &TransmitPath) -> Self {
        Self {
            transmit_path: *transmit_path,
            pattern: transmit_path.stream.pattern,
            block: vec![],
            taken: 0,
            blocks: 0,
        }
    }

    /// Whether the next word is data, and so takes the user's.
    pub fn is_ready(&self) -> bool {
        self.block.len() == self.taken * self.transmit_path.stream.lanes
    }

    /// The next word. Where that is data, it is the one `offered`, or else the pattern.
    pub fn take(&mut self, offered: Option<&[u8]>) -> Vec<u8> {
        let stream = self.transmit_path.stream;
        if self.is_ready() {
            let pattern = (0..stream.lanes).map(|_| self.pattern.next_code(stream.bits));
            let pattern: Vec<u8> = pattern.collect();
            self.block.extend(offered.unwrap_or(&pattern));
        }
        let Some(code) = stream.code() else { return std::mem::take(&mut self.block) };
        if self.block.len() == code.data() {
            code.encode(&mut self.block);
        }
        let word = self.block[self.taken * code.lanes..][..code.lanes].to_vec();
        self.taken += 1;
        if self.taken * code.lanes == code.block() {
            (self.block, self.taken, self.blocks) = (Vec::new(), 0, self.blocks + 1);
            if self
                .transmit_path
                .frame_blocks
                .is_some_and(|blocks| self.blocks.is_multiple_of(blocks))
            {
                self.pattern = stream.pattern;
            }
        }
        word
    }
}
