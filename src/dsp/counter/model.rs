//! The golden model of the error counter.

use crate::dsp::Pam;
use crate::links::pam::sync::frame_control::model::Schedule;

/// The totals since reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub bits: u64,
    pub errors: u64,
    pub frames: u64,
}

impl Totals {
    /// Counts the payload lanes of one word.
    pub fn count(&mut self, pam: Pam, received: &[u8], sent: &[u8], schedule: &Schedule) {
        let wrong = schedule.payload.clone().map(|lane| (received[lane] ^ sent[lane]).count_ones());
        self.errors = self.errors.wrapping_add(wrong.sum::<u32>().into());
        self.bits = self.bits.wrapping_add(schedule.payload.len() as u64 * u64::from(pam.bits()));
        self.frames = self.frames.wrapping_add(schedule.last.into());
    }
}
