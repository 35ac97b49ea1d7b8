//! The data in a capture, as a design's receiver recovers them.
//!
//! ```text
//! capture -> resampler -> feed -> engine -> score
//!                          ^                  ^
//!            synthetic header, training   pattern
//! ```
//!
//! The receiver always runs whole and unchanged. A capture of the design's own frames needs only
//! scaling ([`own_frames`]); any other is dressed up as one long frame ([`referenced`]).

mod align;
mod correlate;
mod engine;
mod feed;
mod fit;
mod float;
mod framing;
mod own_frames;
mod pattern;
mod placement;
mod referenced;
mod resample;
mod rtl;
mod score;
mod steps;
mod waveform;

pub use engine::Engine;
pub use pattern::Pattern;
pub use referenced::{Reference, Training};
pub use score::Score;
pub use waveform::Waveform;

use crate::design::Design;
use crate::error::Result;
use crate::report::signals::Signals;

/// What to decode, and how.
pub struct Job<'a> {
    pub design: &'a Design,
    pub waveform: Waveform<'a>,
    /// Nothing if the capture holds the design's own frames.
    pub reference: Option<Reference<'a>>,
    pub engine: Engine,
    /// Keep the bits, and watch the signals.
    pub record: bool,
}

/// What came of a job.
pub struct Decoded {
    pub score: Score,
    pub inverted: bool,
    /// The job's design, with the settings that were chosen, starting from the final taps.
    pub design: Design,
    pub training: Option<Training>,
    pub signals: Option<Signals>,
}

impl Job<'_> {
    /// Whether the pattern, or a frame, shows in the waveform at its present rate.
    pub fn finds_signal(&self) -> bool {
        match &self.reference {
            Some(reference) => referenced::locate(self, reference).is_ok(),
            None => own_frames::best_phase(self).is_ok_and(|phase| phase.is_some()),
        }
    }

    /// Receives the capture, and scores what comes out.
    pub fn run(&self) -> Result<Decoded> {
        match &self.reference {
            Some(reference) => referenced::decode(self, reference),
            None => own_frames::decode(self),
        }
    }
}
