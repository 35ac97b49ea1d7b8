//! `timing: tracking`: a loop from a timing error detector in the core back to the interpolator.
//!
//! ```text
//! ADC -> interpolator -> gearbox -> core
//!             ^             ^         | timing error detector
//!             '-------------+-- loop filter
//! ```

pub mod error_detector;
mod fast;
pub mod loop_filter;
mod model;
pub mod precursor;
pub mod rtl;

use std::rc::Rc;

use super::interpolator::Interpolator;
use super::{FastModel, Model, Recovery};
use crate::dsp::Stage;
use crate::dsp::gearbox::Gearbox;
use crate::hdl::{Builder, Fault, Module};
use crate::links::pam::Receiver;
use crate::numeric::Format;
use crate::simd::Path;
use error_detector::Method;
use loop_filter::LoopFilter;
use precursor::Precursor;

/// The timing loop's blocks outside the core, and the settings of its error detector inside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tracking {
    pub interpolator: Interpolator,
    pub method: Method,
    /// A multiplier on the timing error, for loop gains between the loop filter's powers of two.
    pub weight: i64,
    pub loop_filter: LoopFilter,
    /// Only with a DFE, which does better on the earlier of two paths.
    pub precursor: Option<Precursor>,
}

impl Tracking {
    /// The loop's delay: word `n` is sampled at the position computed after word `n - LAG`.
    pub const LAG: u32 = Interpolator::LEAST_LATENCY + 1 + LoopFilter::LATENCY;

    /// The weight's fraction bits.
    pub const WEIGHT_FRAC: i32 = 2;

    /// The format of an `error` times a raw `weight`.
    pub fn weighted(error: Format, weight: i64) -> Format {
        error.sum_of(weight as usize).with_frac(error.frac() + Self::WEIGHT_FRAC)
    }
}

impl Recovery for Tracking {
    fn interpolator(&self) -> Interpolator {
        self.interpolator
    }

    fn gearbox(&self) -> Gearbox {
        self.interpolator.gearbox()
    }

    fn latency(&self) -> u32 {
        self.interpolator.latency()
    }

    fn offset_latency(&self) -> u32 {
        1 + LoopFilter::LATENCY
    }

    fn first_position(&self) -> f64 {
        self.loop_filter.position().real(self.loop_filter.start())
    }

    fn model(&self, receiver: &Receiver) -> Box<dyn Model> {
        Box::new(model::Model::new(receiver, self))
    }

    fn fast_model(&self, receiver: &Receiver, path: Path) -> Box<dyn FastModel> {
        Box::new(fast::Model::new(receiver, self, path))
    }

    fn build(&self, m: Builder, rx: &Receiver, core: &Rc<Module>) -> Result<Rc<Module>, Fault> {
        rtl::build(m, rx, self, core)
    }
}

/// The part of the receiver's timeline that lies in the timing loop.
impl Receiver {
    /// The timing error detector's stage. Mueller-Muller waits for the decisions, and one more
    /// clock to select between them and the training symbols.
    pub fn error_detector_stage(&self, method: Method) -> Stage {
        let timeline = self.timeline();
        let input = match method {
            Method::Gardner => timeline.scaler.output,
            Method::MuellerMuller => timeline.early + 1,
        };
        Stage::after([input], self.timing_error_detector(method).latency())
    }

    /// The age at which the timing error, gated by the schedule, leaves the core.
    pub fn timing_age(&self, method: Method) -> u32 {
        Stage::after([self.error_detector_stage(method).output, self.timeline().early], 1).output
    }

    /// The age at which the precursor check's request for a slip leaves the core.
    pub fn slip_age(&self, check: &Precursor) -> u32 {
        Stage::after([self.timeline().early], check.latency()).output
    }

    /// The symbols in which the loop's phase error falls to 1/e on a flat channel; 0 without a loop.
    pub fn timing_time_constant(&self) -> f64 {
        self.tracking().map_or(0.0, |Tracking { method, weight, loop_filter, .. }| {
            let slope = self.timing_error_detector(method).slope(self.adc().pulse);
            let shift = loop_filter.proportional_shift + Tracking::WEIGHT_FRAC;
            libm::scalbn(loop_filter.phases as f64 / (slope * weight as f64), shift)
        })
    }

    /// The loop delay in symbols, from a sample to the first one that its timing error moves.
    pub fn timing_delay(&self, method: Method) -> usize {
        self.timing_age(method) as usize * self.slots()
            + (Tracking::LAG as usize - 1) * self.lanes()
    }
}
