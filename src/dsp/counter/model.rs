//! The golden model of the error counter.

use std::ops::Range;

use crate::dsp::Pam;

/// The totals since reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub bits: u64,
    pub errors: u64,
    pub frames: u64,
}

impl Totals {
    /// Counts the `payload` lanes of one word, which may be the `last` of its frame.
    pub fn count(
        &mut self,
        pam: Pam,
        received: &[u8],
        sent: &[u8],
        payload: Range<usize>,
        last: bool,
    ) {
        let wrong = payload.clone().map(|lane| (received[lane] ^ sent[lane]).count_ones());
        self.errors = self.errors.wrapping_add(wrong.sum::<u32>().into());
        self.bits = self.bits.wrapping_add(payload.len() as u64 * u64::from(pam.bits()));
        self.frames = self.frames.wrapping_add(last.into());
    }
}
