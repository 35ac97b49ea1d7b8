//! Timing recovery: the loop around a receiver whose clock is not the transmitter's.
//!
//! ```text
//! ADC -> retimer -> gearbox -> the receiver's core, one slot wider than the lanes
//!           ^          ^         | detector
//!           '----------+-- tracker
//! ```
//!
//! The retimer gives one symbol more or fewer when it must. The gearbox packs them into full words,
//! and the core runs on those alone, so no block in it knows of a slip.

pub mod error_detector;
pub mod interpolator;
pub mod loop_filter;
pub mod model;
pub mod precursor;
pub mod rtl;

use crate::dsp::gearbox::Gearbox;
use crate::numeric::Format;
use error_detector::Method;
use interpolator::Interpolator;
use loop_filter::LoopFilter;
use precursor::Precursor;

/// The blocks outside the core, and the settings of the detector inside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tracking {
    pub interpolator: Interpolator,
    pub method: Method,
    /// A factor on the detector's error, for gains between two of the tracker's shifts.
    pub weight: i64,
    pub loop_filter: LoopFilter,
    /// Only where feedback taps make the earlier of two paths the better.
    pub precursor: Option<Precursor>,
}

impl Tracking {
    /// Word `n` is sampled where word `n - LAG` left the position.
    pub const LAG: u32 = Interpolator::LATENCY + 1 + LoopFilter::LATENCY;

    /// The weight's bits after the point.
    pub const WEIGHT_FRAC: i32 = 2;

    /// An `error` times a raw `weight`.
    pub fn weighted(error: Format, weight: i64) -> Format {
        error.sum_of(weight as usize).with_frac(error.frac() + Self::WEIGHT_FRAC)
    }

    pub fn gearbox(&self) -> Gearbox {
        let Interpolator { lanes, group, .. } = self.interpolator;
        Gearbox { slots: lanes + 1, group, value: self.interpolator.output() }
    }
}
