//! A PAM design that has passed its checks and can be built.

use super::equalizer::step_of;
use super::keys::{Framing, Structure};
use super::line::{Line, TestSignal};
use super::plan::{self, feedforward, tracking};
use super::tx::{self, Transmitter};
use super::{PamSpec, Receiver};
use crate::contract::Link;
use crate::dsp::Coefficients;
use crate::error::Result;
use crate::keys::Auto;
use crate::verilog::Rtl;

/// A design with `core: pam`, with every `auto` resolved and its pipeline planned.
#[derive(Clone, Debug)]
pub struct PamDesign {
    /// As written, `auto` included.
    pub(super) written: PamSpec,
    pub(super) receiver: Receiver,
}

impl PamDesign {
    /// This design with `coefficients`, limited to their range, as its `equalizer.start`.
    pub fn starting_from(&self, coefficients: &Coefficients<f64>) -> Result<Self> {
        let limited = |value: &f64| value.clamp(-4.0, 4.0);
        let list = |values: &[f64]| values.iter().map(limited).collect();
        self.changed(|spec| {
            // Taps that were never placed are consecutive, and their coefficients tie them there.
            spec.equalizer.positions = Auto::Set(spec.equalizer.listed_positions().to_vec());
            let start = &mut spec.equalizer.start;
            start.taps = list(&coefficients.taps);
            start.volterra = list(&coefficients.volterra);
            start.feedback = list(&coefficients.feedback);
            start.bias = limited(&coefficients.bias);
            start.levels = list(&coefficients.levels);
            start.branches = list(&coefficients.branches);
        })
    }

    pub fn receiver(&self) -> &Receiver {
        &self.receiver
    }

    pub fn transmitter(&self) -> Transmitter {
        plan::transmitter(&self.written, self.receiver.frame)
    }

    /// The transmitter, the channel and the ADC.
    pub fn line(&self) -> Line {
        Line {
            channel: self.written.channel.clone(),
            transmitter: self.transmitter(),
            adc: self.receiver.adc(),
            silence: TestSignal::SILENCE,
            tracks_timing: self.receiver.recovery.is_some(),
            symbol_rate_hz: self.written.clock_mhz * 1e6 * self.written.lanes as f64,
        }
    }

    /// The design's keys, with each `auto` replaced by its value.
    pub fn spec(&self) -> PamSpec {
        let (mut spec, equalizer) = (self.written.clone(), &self.receiver.equalizer);
        spec.pulse = Auto::Set(spec.resolved_pulse());
        spec.registers.enabled = Auto::Set(spec.has_registers());
        match spec.framing {
            Framing::Frames => spec.frame.guard = Auto::Set(self.receiver.frame.guard),
            Framing::Bursts => {
                spec.frame.preamble = Auto::Set(self.receiver.frame.header.preamble);
                spec.frame.guard = Auto::Set(self.receiver.frame.guard);
            }
            Framing::Continuous => spec.pattern = Auto::Set(spec.resolved_pattern()),
        }
        if let Some(code) = self.receiver.frame.fec {
            spec.fec_interleave = Auto::Set(code.depth());
        }
        spec.equalizer.taps = equalizer.taps;
        spec.equalizer.cursor = Auto::Set(equalizer.main_tap());
        spec.equalizer.feedback_taps = equalizer.feedback_taps;
        spec.equalizer.structure =
            Auto::Set(if equalizer.is_fast { Structure::Fast } else { Structure::Direct });
        spec.equalizer.update = Auto::Set(equalizer.update);
        spec.equalizer.update_lanes = Auto::Set(equalizer.update_lanes);
        if let Some(bandwidth) = tracking::bandwidth(&self.receiver) {
            spec.tracking.bandwidth = Auto::Set(spec.tracking.bandwidth.unwrap_or(bandwidth));
            spec.tracking.detector = Auto::Set(tracking::method(&spec));
        }
        if let Some(symbols) = feedforward::averaging(&self.receiver) {
            spec.feedforward.averaging = Auto::Set(spec.feedforward.averaging.unwrap_or(symbols));
        }
        let keys = &mut spec.equalizer;
        let [training, tracking] =
            equalizer.steps.map_or([equalizer.stability().safe_shift(); 2], |steps| {
                [steps.training, steps.tracking]
            });
        keys.step = Auto::Set(keys.step.unwrap_or(step_of(tracking)));
        // Fixed taps have no steps, but `training_step` must still be at least `step`.
        let in_training =
            if equalizer.steps.is_some() { Auto::Set(step_of(training)) } else { keys.step };
        keys.training_step = keys.training_step.given().map_or(in_training, Auto::Set);
        spec
    }

    /// The receiver's Verilog.
    pub fn receiver_rtl(&self) -> Result<Rtl> {
        self.emit(self.receiver_module())
    }

    /// The transmitter's Verilog.
    pub fn transmitter_rtl(&self) -> Result<Rtl> {
        self.receiver.framing.check_buildable()?;
        self.emit(tx::rtl::build(&self.transmitter()))
    }
}
