//! The data in a capture, as a design's receiver recovers them.
//!
//! ```text
//! capture -> resampler -> feed -> engine -> score
//!                          ^                  ^
//!            synthetic header, training   pattern
//! ```
//!
//! The receiver always runs whole and unchanged. A capture of the design's own frames needs only
//! scaling ([`own_frames`]); any other is wrapped as one long frame ([`framing`]), which trains on
//! a reference ([`referenced`]) or else on blind decisions ([`blind`]).
//!
//! [`Findings`] check the rate and the reference beforehand, and [`warnings`] the result afterwards.
//! The known symbols then give the [`measured_channel`], on which the hardware is tried unaided.
//! [`as_built`] does without the wrapping and every other aid.

mod acquisition;
mod aids;
mod align;
mod as_built;
mod blind;
mod bursts;
mod census;
mod clock;
mod coverage;
mod error_log;
mod expected_ber;
mod eye;
mod feed;
mod findings;
mod fit;
mod fitted_link;
mod hardware_taps;
mod measured_channel;
mod named;
mod no_frame;
mod reception;
mod rehearsal;
mod report;
mod request;
mod response_fit;
mod run;
mod soft_values;
mod stated_rate;
mod warnings;

mod follower;
mod frames;
mod framing;
mod level_fit;
mod mapping;
mod own_frames;
mod pattern;
mod placement;
mod positions;
mod precoded;
mod rate;
mod reading;
mod referenced;
mod regression;

mod score;
mod steps;
mod stretch;
mod tone;
mod trained_taps;
mod training_part;

use super::PamDesign;
use super::signals::Signals;
use crate::capture::waveform::Waveform;
use crate::contract::Engine;
use crate::error::Result;
use clock::MOST_OFFSET;
use coverage::{Coverage, LeftOut};
use findings::Findings;
use fitted_link::FittedLink;
use hardware_taps::HardwareTaps;
use pattern::Pattern;
use rate::agree;
use reading::Reading;
use referenced::Reference;
pub use report::Reported;
pub use request::run;
use score::Score;
pub use stated_rate::likeliest_rate;
use stretch::Training;
pub use training_part::TrainingPart;

use serde::Serialize;

pub struct Job<'a> {
    pub design: &'a PamDesign,
    pub waveform: Waveform<'a>,
    pub content: Content<'a>,
    pub open: Open,
    pub engine: Engine,
    /// The ADC's sampling phase, in symbols, if software may not pick it.
    pub phase: Option<f64>,
    pub detail: Detail,
}

/// What a job finds out. Each has all that the one before has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Counts,
    /// The channel is fitted.
    Channel,
    /// The bits and the soft values are kept.
    Symbols,
    /// The signals are recorded for plots, and the taps and the channel made ready to be written.
    Record,
}

/// What is known of the capture's symbols.
#[derive(Clone, Copy)]
pub enum Content<'a> {
    OwnFrames,
    Reference(Reference<'a>),
    Unknown,
}

/// Which keys of the design may be chosen to suit the capture.
#[derive(Clone, Copy, Default)]
pub struct Open {
    pub levels: bool,
    /// T/2-spaced taps may replace the design's, if they equalise better.
    pub spacing: bool,
    pub timing: bool,
}

/// What became of the offset between the capture's clock and the transmitter's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Drift {
    /// It is too small to matter.
    Steady,
    /// It was left to the receiver's loop.
    Tracked,
    /// The resampler took it out, ahead of a receiver with a fixed phase.
    Resampled,
    /// It was left uncorrected, for a receiver with a fixed phase.
    Ignored,
}

pub struct Received {
    pub score: Score,
    pub inverted: bool,
    pub drift: Drift,
    /// How much faster the capture's clock runs than its stated rate says, if that was measured.
    pub clock_offset_ppm: Option<f64>,
    /// The job's design, with the settings that were chosen, starting from the trained taps.
    pub design: PamDesign,
    pub training: Option<Training>,
    pub coverage: Coverage,
    pub signals: Option<Signals>,
    /// What software did for the receiver that its hardware could not, in sentences.
    pub aids: Vec<String>,
    /// The design on the capture's channel, if that could be fitted.
    pub link: Option<FittedLink>,
    /// What to write as the trained design, in place of `design`.
    pub hardware_taps: Option<HardwareTaps>,
    /// Only for a run that software did not aid.
    pub unaided: Option<as_built::Unaided>,
}

impl<'a> Job<'a> {
    /// A run of the model on the design as it is, for its counts alone.
    pub fn counting(design: &'a PamDesign, waveform: Waveform<'a>, content: Content<'a>) -> Self {
        let (open, engine) = (Open::default(), Engine::Model);
        Self { design, waveform, content, open, engine, phase: None, detail: Detail::Counts }
    }

    pub fn keeps_symbols(&self) -> bool {
        self.detail >= Detail::Symbols
    }

    pub fn records(&self) -> bool {
        self.detail == Detail::Record
    }

    /// Whether the capture is at the rate of the design's ADC.
    pub fn is_native(&self) -> bool {
        let rate = self.design.receiver().adc().samples_per_symbol.to_f64();
        (self.waveform.samples_per_symbol - rate).abs() < 1e-9
    }

    /// Whether the pattern, or a frame, is found in the waveform at its present rate.
    pub fn finds_signal(&self) -> bool {
        match &self.content {
            Content::Reference(reference) => referenced::find_start(self, reference).is_ok(),
            Content::OwnFrames => own_frames::best_phase(self).is_ok_and(|phase| phase.is_some()),
            Content::Unknown => false,
        }
    }

    pub fn run(&self) -> Result<Received> {
        match &self.content {
            Content::Reference(reference) => referenced::decode(self, reference),
            Content::OwnFrames => own_frames::decode(self),
            Content::Unknown => blind::decode(self),
        }
    }
}
