//! A design that is known to be buildable.

use std::path::Path;

use serde_json::Value;

use super::{Auto, Draft, Spec, check, resolve, tracking};
use crate::blocks::equalizer::{Coefficients, step_of};
use crate::cores::receiver::{self, Receiver};
use crate::cores::transmitter::{self, Transmitter};
use crate::error::{Error, Result};
use crate::hdl::Rtl;
use crate::link;

/// A checked design, with every `auto` resolved and its pipeline planned.
///
/// ```
/// let design = deeplane::Design::load("vc707", &["lanes=16"])?;
/// assert!(design.latency_cycles() < design.counter_latency_cycles());
/// # Ok::<(), deeplane::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Design {
    /// As written, `auto` included.
    written: Spec,
    receiver: Receiver,
}

impl Design {
    /// Reads a preset by its name, or a YAML file. Each override is a `key.path=value`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a key is unknown or out of range. The error names the key.
    ///
    /// ```
    /// let error = deeplane::Design::load("vc707", &["lanes=0"]).unwrap_err();
    /// assert!(error.to_string().contains("lanes"));
    /// ```
    pub fn load(preset_or_path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        Self::from_draft(super::load(preset_or_path, &owned(overrides))?)
    }

    /// Reads the text of a design file.
    ///
    /// # Errors
    ///
    /// As for [`Design::load`].
    ///
    /// ```
    /// let design = deeplane::Design::parse("version: 1\nlevels: 2\n", &[])?;
    /// assert_eq!(design.latency_cycles(), 8);
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn parse(yaml: &str, overrides: &[&str]) -> Result<Self> {
        Self::from_draft(super::parse("design", yaml, &owned(overrides))?)
    }

    fn from_draft(draft: Draft) -> Result<Self> {
        let receiver = resolve::receiver(&draft.spec).map_err(|invalid| draft.locate(invalid))?;
        Ok(Self { written: draft.spec, receiver })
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
    pub(crate) fn written(&self) -> &Spec {
        &self.written
    }

    /// This design with some keys changed, checked and resolved afresh.
    pub(crate) fn changed(&self, change: impl FnOnce(&mut Spec)) -> Result<Self> {
        let mut written = self.written.clone();
        change(&mut written);
        let receiver = check::spec(&written).and_then(|()| resolve::receiver(&written));
        let receiver =
            receiver.map_err(|invalid| Error::input(invalid.to_string(), invalid.mend()))?;
        Ok(Self { written, receiver })
    }

    /// This design with `coefficients`, limited to their range, as its `equalizer.start`.
    pub(crate) fn starting_from(&self, coefficients: &Coefficients<f64>) -> Result<Self> {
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

    pub(crate) fn receiver(&self) -> &Receiver {
        &self.receiver
    }

    pub(crate) fn transmitter(&self) -> Transmitter {
        resolve::transmitter(&self.written, self.receiver.frame)
    }

    pub(crate) fn link(&self) -> link::Plan {
        link::Plan {
            channel: self.written.channel.clone(),
            transmitter: self.transmitter(),
            adc: self.receiver.adc(),
            tracks_timing: self.receiver.tracking.is_some(),
            symbol_rate_hz: self.written.clock_mhz * 1e6 * self.written.lanes as f64,
        }
    }

    /// The design's keys, with each `auto` replaced by its value.
    pub(crate) fn spec(&self) -> Spec {
        let (mut spec, equalizer) = (self.written.clone(), &self.receiver.equalizer);
        spec.pulse = Auto::Set(spec.resolved_pulse());
        spec.registers.enabled = Auto::Set(spec.has_registers());
        spec.frame.guard = Auto::Set(self.receiver.frame.guard);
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

    /// A number of clocks in nanoseconds.
    pub(crate) fn nanoseconds(&self, cycles: u32) -> f64 {
        f64::from(cycles) * 1e3 / self.written.clock_mhz
    }

    /// The receiver's Verilog.
    pub(crate) fn receiver_rtl(&self) -> Result<Rtl> {
        Ok(receiver::rtl::build(&self.receiver)?
            .emit(&self.written.name, &self.regenerate_command())?)
    }

    /// The transmitter's Verilog.
    pub(crate) fn transmitter_rtl(&self) -> Result<Rtl> {
        Ok(transmitter::rtl::build(&self.transmitter())?
            .emit(&self.written.name, &self.regenerate_command())?)
    }

    /// The command that generates this design. It depends on the design alone, not on the name of
    /// its file or on how a value was spelled, so the same design gives the same bytes.
    pub(crate) fn regenerate_command(&self) -> String {
        let json = |spec: &Spec| serde_json::to_value(spec).unwrap_or_default();
        let mut command = "deeplane generate vc707 -o DIR".to_owned();
        append_changes(
            &mut command,
            "",
            &json(&self.with_auto_where_equal()),
            &json(&Spec::default()),
        );
        command
    }

    fn with_auto_where_equal(&self) -> Spec {
        let to_auto: [fn(&mut Spec); 10] = [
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
        ];
        to_auto.iter().fold(self.written.clone(), |spec, change| {
            let mut changed = spec.clone();
            change(&mut changed);
            let same = resolve::receiver(&changed).is_ok_and(|receiver| receiver == self.receiver);
            if same { changed } else { spec }
        })
    }
}

fn owned(overrides: &[&str]) -> Vec<String> {
    overrides.iter().map(|&text| text.to_owned()).collect()
}

/// Appends a `--set` for each key under `path` that is not at its default. Every value that
/// reaches the hardware is a number, a ratio, an identifier or a list of numbers.
fn append_changes(command: &mut String, path: &str, value: &Value, default: &Value) {
    match value {
        _ if value == default => {}
        Value::Object(section) => {
            for (key, value) in section {
                let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
                append_changes(command, &path, value, &default[key]);
            }
        }
        Value::String(text) => command.push_str(&format!(" --set {path}={text}")),
        Value::Array(_) => command.push_str(&format!(" --set '{path}={value}'")),
        _ => command.push_str(&format!(" --set {path}={value}")),
    }
}
