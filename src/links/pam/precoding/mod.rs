//! 1/(1 + D) precoding, as in IEEE 802.3: `line[j] = (data[j] - line[j - 1]) mod levels`.
//!
//! The receiver adds each two neighbouring decisions. A DFE's burst of errors alternates in sign,
//! so those sums are right but for the first and the one after the last.

pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::Pam;
use crate::numeric::ceil_log2;

/// Either end of the code, a symbol at a time, which is also its golden model. Without precoding
/// it passes every level as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precoding {
    /// `levels - 1`, which takes a sum modulo the levels.
    top: u8,
    pub is_on: bool,
    /// The latest level on the line.
    previous: u8,
}

impl Precoding {
    /// As if the lowest level had been on the line until now.
    pub fn new(pam: Pam, is_on: bool) -> Self {
        Self { top: pam.levels as u8 - 1, is_on, previous: 0 }
    }

    /// The same after this `level` was on the line.
    pub fn after(self, level: u8) -> Self {
        Self { previous: level, ..self }
    }

    /// The level that sends the level `data`. The rule is its own inverse in time: given the data
    /// last first, it gives the levels that came before.
    #[inline]
    pub fn encode(&mut self, data: u8) -> u8 {
        self.previous = if self.is_on { data.wrapping_sub(self.previous) & self.top } else { data };
        self.previous
    }

    /// Sends a `level` as it is, as for a header or a training symbol.
    pub fn pass(&mut self, level: u8) -> u8 {
        self.previous = level;
        level
    }

    /// The data that a `level` on the line carries.
    #[inline]
    pub fn decode(&mut self, level: u8) -> u8 {
        let previous = std::mem::replace(&mut self.previous, level);
        if self.is_on { (level + previous) & self.top } else { level }
    }

    /// Whether an upside-down signal decodes to data that no flip of bits puts right. With two
    /// levels it decodes as the upright one does.
    pub fn has_mirror_image(&self) -> bool {
        self.is_on && self.top > 1
    }

    /// The Gray code that an upside-down signal gives in place of `code`, and the other way round.
    pub fn mirrored(&self, code: u8) -> u8 {
        Pam::gray((2 * self.top - Pam::index_of(code)) & self.top)
    }
}

/// The transmitter's precoder, for a word at a time.
#[derive(Clone, Copy, Debug)]
pub struct Precoder {
    pub lanes: usize,
    pub pam: Pam,
}

impl Precoder {
    /// The rounds of its prefix sum that share a clock. Each is one LUT deep.
    const ROUNDS_PER_CLOCK: u32 = 3;

    /// Clocks for the prefix sum, and for the level before the word.
    pub fn latency(&self) -> u32 {
        ceil_log2(self.lanes).div_ceil(Self::ROUNDS_PER_CLOCK) + 1
    }
}
