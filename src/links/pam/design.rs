//! A PAM design that is known to be buildable.

use std::path::Path;

use super::equalizer::step_of;
use super::keys::Spec;
use super::line::Line;
use super::plan::{self, tracking};
use super::receiver::{self, Receiver};
use super::tx::{self, Transmitter};

use crate::design::{Design, check};
use crate::dsp::Coefficients;
use crate::error::Result;
use crate::keys::{Auto, Invalid};
use crate::verilog::Rtl;

/// A design with `core: pam`, with every `auto` resolved and its pipeline planned.
#[derive(Clone, Debug)]
pub struct PamDesign {
    /// As written, `auto` included.
    written: Spec,
    receiver: Receiver,
}

impl PamDesign {
    /// As [`Design::load`], for a caller that has no use for another core.
    pub fn load(preset_or_path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        Design::load(preset_or_path, overrides)?.pam("this").cloned()
    }

    /// The design of a spec whose ranges have been checked.
    pub fn of(written: &Spec) -> Result<Self, Invalid> {
        Ok(Self { written: written.clone(), receiver: plan::receiver(written)? })
    }

    /// Clocks from a symbol's centre sample to its bits, in the worst lane.
    pub fn latency_cycles(&self) -> u32 {
        self.receiver.latency()
    }

    /// Clocks from a symbol's centre sample until an error in it shows in the counter.
    pub fn counter_latency_cycles(&self) -> u32 {
        self.receiver.counter_latency()
    }

    /// The design's keys as they were written, `auto` included.
    pub fn written(&self) -> &Spec {
        &self.written
    }

    /// This design with some keys changed, checked and resolved afresh.
    pub fn changed(&self, change: impl FnOnce(&mut Spec)) -> Result<Self> {
        let mut written = self.written.clone();
        change(&mut written);
        check::spec(&written).and_then(|()| Self::of(&written)).map_err(Invalid::into_error)
    }

    /// This design with `coefficients`, limited to their range, as its `equalizer.start`.
    pub fn starting_from(&self, coefficients: &Coefficients<f64>) -> Result<Self> {
        let limited = |value: &f64| value.clamp(-4.0, 4.0);
        let list = |values: &[f64]| values.iter().map(limited).collect();
        self.changed(|spec| {
            let start = &mut spec.equalizer.start;
            start.taps = list(&coefficients.taps);
            start.volterra = list(&coefficients.volterra);
            start.feedback = list(&coefficients.feedback);
            start.bias = limited(&coefficients.bias);
        })
    }

    pub fn receiver(&self) -> &Receiver {
        &self.receiver
    }

    pub fn transmitter(&self) -> Transmitter {
        plan::transmitter(&self.written, self.receiver.frame)
    }

    pub fn link(&self) -> Line {
        Line {
            channel: self.written.channel.clone(),
            transmitter: self.transmitter(),
            adc: self.receiver.adc(),
            tracks_timing: self.receiver.tracking.is_some(),
            symbol_rate_hz: self.written.clock_mhz * 1e6 * self.written.lanes as f64,
        }
    }

    /// The design's keys, with each `auto` replaced by its value.
    pub fn spec(&self) -> Spec {
        let (mut spec, equalizer) = (self.written.clone(), &self.receiver.equalizer);
        spec.pulse = Auto::Set(spec.resolved_pulse());
        spec.registers.enabled = Auto::Set(spec.has_registers());
        spec.frame.guard = Auto::Set(self.receiver.frame.guard);
        if let Some(code) = self.receiver.frame.fec {
            spec.fec_interleave = Auto::Set(code.depth());
        }
        spec.equalizer.cursor = Auto::Set(equalizer.cursor);
        spec.equalizer.update = Auto::Set(equalizer.update);
        spec.equalizer.update_lanes = Auto::Set(equalizer.update_lanes);
        if let Some(bandwidth) = tracking::bandwidth(&self.receiver) {
            spec.tracking.bandwidth = Auto::Set(spec.tracking.bandwidth.unwrap_or(bandwidth));
            spec.tracking.detector = Auto::Set(tracking::method(&spec));
        }
        let keys = &mut spec.equalizer;
        let [training, tracking] =
            equalizer.steps.map_or([equalizer.stability().safe_shift(); 2], |steps| {
                [steps.training, steps.tracking]
            });
        keys.step = Auto::Set(keys.step.unwrap_or(step_of(tracking)));
        // Fixed taps have no steps of their own, and the two must still be in order.
        let in_training =
            if equalizer.steps.is_some() { Auto::Set(step_of(training)) } else { keys.step };
        keys.training_step = keys.training_step.given().map_or(in_training, Auto::Set);
        spec
    }

    /// The receiver's Verilog.
    pub fn receiver_rtl(&self) -> Result<Rtl> {
        Ok(receiver::rtl::build(&self.receiver)?
            .emit(&self.written.name, &self.regenerate_command())?)
    }

    /// The transmitter's Verilog.
    pub fn transmitter_rtl(&self) -> Result<Rtl> {
        Ok(tx::rtl::build(&self.transmitter())?
            .emit(&self.written.name, &self.regenerate_command())?)
    }

    /// The command that generates this design.
    pub fn regenerate_command(&self) -> String {
        let to_auto: [fn(&mut Spec); 11] = [
            |spec| spec.equalizer.update = Auto::Auto,
            |spec| spec.equalizer.update_lanes = Auto::Auto,
            |spec| spec.registers.enabled = Auto::Auto,
            |spec| spec.tracking.detector = Auto::Auto,
            |spec| spec.tracking.bandwidth = Auto::Auto,
            |spec| spec.equalizer.training_step = Auto::Auto,
            |spec| spec.pulse = Auto::Auto,
            |spec| spec.equalizer.cursor = Auto::Auto,
            |spec| spec.equalizer.step = Auto::Auto,
            |spec| spec.frame.guard = Auto::Auto,
            |spec| spec.fec_interleave = Auto::Auto,
        ];
        self.written.regenerate_command(&to_auto, |spec| plan::receiver(spec).ok())
    }
}
