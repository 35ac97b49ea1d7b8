//! The payload as a stream of whole words, and where each of its bits rides.
//!
//! A *beat* is one word of slots. With loading, or where a symbol ends, it holds fewer bits than a
//! word of payload, so each end has a ring of one word between the two.

pub mod packer_rtl;
mod ring;
pub mod unpacker_rtl;

use crate::dsp::Pam;
use crate::dsp::counter::Counter;
use crate::links::dmt::modem::Modem;
use crate::numeric::Format;

#[derive(Clone, Debug)]
pub struct Layout {
    /// The bits of a word of payload, and of a beat's labels.
    pub word_bits: usize,
    pub label: Format,
    /// For each beat, those of its labels' bits that carry payload, in order.
    pub beats: Vec<Vec<usize>>,
    pub training: usize,
    pub symbols: usize,
    /// Without a distribution matcher. Scrambling would undo one's work, and so would a PRBS.
    pub is_scrambled: bool,
}

impl Layout {
    /// The packer's ages: of the labels, and of the words.
    pub const LABELS_AGE: u32 = 2;
    pub const PACKED_AGE: u32 = 5;
    /// The unpacker's: of the words, and of the labels.
    pub const TAKEN_AGE: u32 = 3;
    pub const UNPACKED_AGE: u32 = 7;

    pub fn new(modem: &Modem) -> Self {
        let (path, label_bits) = (&modem.path, modem.path.axis_bits as usize);
        let beat = |slots: &[Option<usize>]| {
            let masks: Vec<u8> =
                slots.iter().flat_map(|at| at.map_or([0; 2], |at| modem.masks(at))).collect();
            let carries = |bit: &usize| masks[bit / label_bits] >> (bit % label_bits) & 1 == 1;
            (0..masks.len() * label_bits).filter(carries).collect()
        };
        Self {
            word_bits: path.lanes * label_bits,
            label: path.one_tap().label(),
            beats: path.slots().chunks(path.slot_lanes()).map(beat).collect(),
            training: modem.training,
            symbols: modem.symbols,
            is_scrambled: modem.loading.tones.iter().all(|tone| tone.counts.is_none()),
        }
    }

    /// The bits of payload in the word at a `position` in its symbol.
    pub fn beat_bits(&self, position: usize) -> usize {
        self.beats.get(position).map_or(0, Vec::len)
    }

    pub fn frame_bits(&self) -> usize {
        self.symbols * self.beats.iter().map(Vec::len).sum::<usize>()
    }

    pub fn frame_words(&self) -> usize {
        self.frame_bits().div_ceil(self.word_bits)
    }

    /// The unused bits at the top of a frame's last word.
    pub fn spare_bits(&self) -> usize {
        self.frame_words() * self.word_bits - self.frame_bits()
    }

    /// The position of a symbol's last beat that holds payload.
    fn last_filled(&self) -> usize {
        self.beats.iter().rposition(|beat| !beat.is_empty()).unwrap_or(0)
    }

    /// The beat that completes a frame's last word. Any spare bits take a beat of their own.
    pub fn last_beat(&self) -> usize {
        self.last_filled() + usize::from(self.spare_bits() > 0)
    }

    /// The error counter, if there is a test pattern to count against.
    pub fn counter(&self) -> Option<Counter> {
        self.is_scrambled.then_some(Counter { lanes: self.word_bits, pam: Pam { levels: 2 } })
    }
}
