//! `timing: feedforward`: the sampling phase is estimated from the samples, and applied to them.
//!
//! ```text
//! samples -+-------------------- wait -------------------> interpolator -> gearbox -> core
//!          '-> clock tone -> arctangent -> unwrapper -- position --^  count --^
//! ```
//!
//! No decision comes back, so the pipeline's depth does not limit how quickly it follows a clock.

pub mod arctangent;
pub mod clock_tone;
mod fast;
pub mod model;
pub mod reference;
pub mod rtl;
#[cfg(test)]
mod tests;
pub mod tone_watch;
pub mod unwrapper;

use std::rc::Rc;

use super::interpolator::Interpolator;
use super::{FastModel, Model, Recovery};
use crate::dsp::PipelineDepth;
use crate::dsp::gearbox::Gearbox;
use crate::hdl::{Builder, Fault, Module};
use crate::links::pam::Receiver;
use crate::simd::Path;
use arctangent::Arctangent;
use clock_tone::ClockTone;
use unwrapper::{Smoothing, Unwrapper};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Feedforward {
    pub interpolator: Interpolator,
    pub pipeline: PipelineDepth,
    pub smoothing: Option<Smoothing>,
    /// Word `n` is sampled with the estimate that ends with word `n + ahead`. If that is negative,
    /// the drift bridges the rest, and the samples wait for as many clocks less.
    pub ahead: i32,
}

impl Feedforward {
    pub fn clock_tone(&self) -> ClockTone {
        let Interpolator { lanes, phases, summed, bits, .. } = self.interpolator;
        // Behind a matched filter the signal is band-limited, and two samples a symbol hold it.
        let stride = if summed == 1 { phases / 2 } else { 1 };
        ClockTone { lanes, phases, stride, bits, pipeline: self.pipeline }
    }

    pub fn arctangent(&self) -> Arctangent {
        let Interpolator { phases, summed, .. } = self.interpolator;
        // A position counts to the last sample that the interpolator reads.
        let samples = self.interpolator.reach() as f64 + (summed - 1) as f64 / 2.0;
        Arctangent { power: self.clock_tone().power(), offset: samples / phases as f64 }
    }

    pub fn unwrapper(&self) -> Unwrapper {
        let (Interpolator { lanes, phases, .. }, tone) = (self.interpolator, self.clock_tone());
        Unwrapper {
            lanes,
            phases,
            smoothing: self.smoothing,
            horizon: tone.delay_words() - f64::from(self.ahead),
            product_clocks: self.pipeline.product_clocks(),
        }
    }

    /// The clocks from a word of samples to the sampling point that follows from it.
    pub fn estimate_latency(&self) -> u32 {
        self.clock_tone().latency() + Arctangent::LATENCY + Unwrapper::LATENCY
    }

    /// The interpolator takes the sampling point that came so many words before, which is at least
    /// one: the port `reference_tready` depends on it, and must not on the word itself.
    pub fn lag(&self) -> u32 {
        self.ahead.min(-1).unsigned_abs()
    }

    /// The symbols of tone after which a predicted phase has settled. Until the drift is known, the
    /// phase is off by as much as it moves over the prediction.
    pub fn settling_symbols(&self) -> usize {
        const DRIFT_SYMBOLS: usize = 5120;
        DRIFT_SYMBOLS.min(8 * self.lag() as usize * self.interpolator.lanes)
    }

    /// The clocks for which the samples wait.
    pub fn wait(&self) -> u32 {
        self.estimate_latency() - self.lag()
    }
}

impl Recovery for Feedforward {
    fn interpolator(&self) -> Interpolator {
        self.interpolator
    }

    fn gearbox(&self) -> Gearbox {
        let block = self.interpolator.gearbox();
        let is_deep = self.pipeline == PipelineDepth::Deep;
        Gearbox { registers: if block.is_wide() { 2 } else { is_deep.into() }, ..block }
    }

    fn latency(&self) -> u32 {
        self.wait() + self.interpolator.latency() + self.gearbox().registers
    }

    fn held_words(&self) -> usize {
        (self.ahead + self.lag() as i32) as usize
    }

    fn offset_latency(&self) -> u32 {
        let known = self.estimate_latency() - Unwrapper::LATENCY + self.unwrapper().offset_age();
        known.saturating_sub(self.latency()).max(1)
    }

    fn first_position(&self) -> f64 {
        0.0
    }

    fn model(&self, _: &Receiver) -> Box<dyn Model> {
        Box::new(model::Model::new(self))
    }

    fn fast_model(&self, _: &Receiver, path: Path) -> Box<dyn FastModel> {
        Box::new(fast::Model::new(self, path))
    }

    fn build(&self, m: Builder, rx: &Receiver, core: &Rc<Module>) -> Result<Rc<Module>, Fault> {
        rtl::build(m, rx, self, core)
    }
}
