//! Burst control: follows the position in a burst from its header to its end.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::Format;

/// A *position* is the index within the burst of the symbol in lane 0 of the word at the slicer.
#[derive(Clone, Copy, Debug)]
pub struct BurstControl {
    pub lanes: usize,
    /// The lanes at which a header can end.
    pub end_lane: Format,
    /// The position on finding a header that ends in lane 0. It is at least the lanes.
    pub header_position: i64,
    /// The first position at which the taps and all their symbols have this burst's settings.
    pub adapting_start: i64,
    pub payload_start: i64,
    pub length: i64,
    /// The position from which the taps return to their start. With `None` they do so only when a
    /// burst breaks off.
    pub restart_from: Option<i64>,
    /// The faint words in a row that break a burst off.
    pub faint_words: usize,
}

impl BurstControl {
    /// Clocks for the position, lock, and the schedule.
    pub const LATENCY: u32 = 3;
    /// A level under this share of the header's is *faint*: a raw integer and its fraction bits.
    /// Noise alone is at 1/4 where OOK has a BER of 1e-3, and PAM-4 data at 2/3.
    pub const FAINT: (i64, i32) = (3, 3);
    /// A shorter faint stretch could be a run of equal symbols.
    pub const FAINT_SYMBOLS: usize = 512;
}
