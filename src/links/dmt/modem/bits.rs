//! A long run of bits, packed.

const WORD: usize = u64::BITS as usize;

/// The first bit is the lowest of the first word, and the bits past the end are zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bits {
    words: Vec<u64>,
    len: usize,
}

impl Bits {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Appends the lowest bit of `bit`.
    pub fn push(&mut self, bit: u8) {
        if self.len.is_multiple_of(WORD) {
            self.words.push(0);
        }
        self.words[self.len / WORD] |= u64::from(bit & 1) << (self.len % WORD);
        self.len += 1;
    }

    pub fn get(&self, at: usize) -> u8 {
        (self.words[at / WORD] >> (at % WORD)) as u8 & 1
    }

    pub fn iter(&self) -> impl Iterator<Item = u8> {
        (0..self.len).map(|at| self.get(at))
    }

    /// The Hamming distance of each word of `other` from these bits, taken from `start` on.
    pub(super) fn differences(&self, start: usize, other: &Self) -> impl Iterator<Item = u32> {
        let word = |index: usize| u128::from(self.words.get(index).copied().unwrap_or(0));
        other.words.iter().enumerate().map(move |(index, theirs)| {
            let first = start / WORD + index;
            let own = ((word(first + 1) << WORD | word(first)) >> (start % WORD)) as u64;
            let unused = WORD.saturating_sub(other.len - index * WORD);
            ((own ^ theirs) << unused).count_ones()
        })
    }
}

impl Extend<u8> for Bits {
    fn extend<I: IntoIterator<Item = u8>>(&mut self, bits: I) {
        bits.into_iter().for_each(|bit| self.push(bit));
    }
}
