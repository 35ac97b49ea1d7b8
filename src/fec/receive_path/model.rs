//! The golden model of the FEC receive path.

use super::ReceivePath;
use crate::dsp::counter::model::Totals;
use crate::dsp::prbs::Sequence;
use crate::fec::rs::Counts;
use crate::fec::rs_decoder;
pub use crate::fec::rs_decoder::model::Word;

#[derive(Clone, Debug)]
pub struct Model {
    block: ReceivePath,
    pattern: Sequence,
    pub decoder: Option<rs_decoder::model::Model>,
    /// The data that the latest word gave.
    pub beat: Option<Word>,
    pub totals: Totals,
}

impl Model {
    pub fn new(block: &ReceivePath) -> Self {
        let decoder = block.stream.code().map(rs_decoder::model::Model::new);
        let pattern = block.stream.pattern;
        Self { block: *block, pattern, decoder, beat: None, totals: Totals::default() }
    }

    pub fn counts(&self) -> Counts {
        self.decoder.as_ref().map(|decoder| decoder.counts).unwrap_or_default()
    }

    /// Takes a word of the stream, or none.
    pub fn step(&mut self, word: Option<Word>) {
        let stream = self.block.stream;
        self.beat = match &mut self.decoder {
            Some(decoder) => decoder.step(word.as_ref()),
            None => word,
        };
        let Some(Word { codes, first, last }) = &self.beat else { return };
        if *first {
            self.pattern = stream.pattern;
        }
        let sent: Vec<u8> = codes.iter().map(|_| self.pattern.next_code(stream.bits)).collect();
        self.totals.count(self.block.counter().pam, codes, &sent, 0..stream.lanes, *last);
    }
}
