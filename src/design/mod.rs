//! A design of any link: loading it from a preset or a file, and changing it.

mod draft;
mod presets;
pub mod schema;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

pub use draft::Draft;

use crate::channel::ChannelSpec;
use crate::contract::spec::{DEFAULT_PRESET, unsuited};
use crate::contract::{Link, Loaded};
use crate::error::{Error, Result};
use crate::keys::{set_arguments, yaml};
use crate::tools::synthesis::Device;
use crate::verilog::Rtl;
use crate::warning::Warning;

/// A checked design, with every `auto` resolved and its pipeline planned.
///
/// ```
/// let design = deeplane::Design::load("vc707", &["lanes=16"])?;
/// assert!(Some(design.latency_cycles()) < design.counter_latency_cycles());
/// # Ok::<(), deeplane::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Design {
    draft: Draft,
    loaded: Loaded,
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
        Self::of(Draft::load(preset_or_path, overrides)?)
    }

    /// Reads the text of a design file.
    ///
    /// # Errors
    ///
    /// As for [`Design::load`].
    ///
    /// ```
    /// let design = deeplane::Design::parse("version: 1\nlevels: 2\n", &[])?;
    /// assert_eq!(design.latency_cycles(), 5);
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn parse(yaml: &str, overrides: &[&str]) -> Result<Self> {
        Self::of(Draft::parse("design", yaml, overrides)?)
    }

    /// This design with further overrides. Each `auto` is resolved afresh.
    ///
    /// # Errors
    ///
    /// As for [`Design::load`].
    ///
    /// ```
    /// let short = deeplane::Design::load("vc707", &[])?;
    /// let long = short.with(&["equalizer.taps=31"])?;
    /// assert!(long.latency_cycles() > short.latency_cycles());
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn with(&self, overrides: &[&str]) -> Result<Self> {
        self.with_all(overrides)
    }

    /// A design file with every key, `auto` as it was written. It leaves out `board.pin_map`,
    /// and gives `channel.touchstone` as an absolute path, so that it may be saved anywhere.
    ///
    /// ```
    /// let design = deeplane::Design::load("owc-20g", &["channel.offset=0.1"])?;
    /// assert_eq!(deeplane::Design::parse(&design.to_yaml(), &[])?.to_yaml(), design.to_yaml());
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn to_yaml(&self) -> String {
        let mut keys = self.keys_with_channel();
        if let Ok(path) = std::path::absolute(self.channel().touchstone) {
            keys["channel"]["touchstone"] = path.to_string_lossy().into();
        }
        yaml::text(&keys)
    }

    /// The receiver's clocks from a symbol's sample to its bits, in the worst lane. The manual's
    /// page for each link says which sample that is.
    pub fn latency_cycles(&self) -> u32 {
        self.link().latency().bits
    }

    /// Clocks from the same sample until an error shows in the receiver's counter, if it has one.
    pub fn counter_latency_cycles(&self) -> Option<u32> {
        self.link().latency().counter
    }

    /// Tries the model on a clean channel, which can take a second, and says what keeps it from
    /// receiving, or from meeting its clock. No preset has a warning.
    ///
    /// ```
    /// let short = deeplane::Design::load("vc707", &["pulse=nyquist", "equalizer.taps=1"])?;
    /// assert_eq!(short.warnings()[0].key.as_deref(), Some("equalizer.taps"));
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<Warning> {
        let of_channel = self.link().measured_channel().into_iter().flat_map(|it| it.warnings());
        self.link().warnings().into_iter().chain(of_channel).chain(self.clock_warning()).collect()
    }

    fn clock_warning(&self) -> Option<Warning> {
        let ((rated, limit), clock) = (self.link().rated_clock(), self.clock_mhz());
        (clock > rated).then(|| {
            let message = format!(
                "{limit} is pipelined for up to {rated} MHz, so at {clock} MHz it is unlikely to \
                 meet timing; lower the clock, and raise `lanes` to keep the rate"
            );
            Warning::about("clock_mhz", message)
        })
    }

    pub(crate) fn of(draft: Draft) -> Result<Self> {
        Ok(Self { loaded: draft.kind.load(&draft.origins, &draft.tree)?, draft })
    }

    pub(crate) fn with_all(&self, overrides: &[impl AsRef<str>]) -> Result<Self> {
        Self::of(self.draft.with(overrides)?)
    }

    pub(crate) fn draft(&self) -> &Draft {
        &self.draft
    }

    pub(crate) fn link(&self) -> &dyn Link {
        &*self.loaded.link
    }

    /// The Verilog of each top module, the receiver's first.
    pub(crate) fn rtl(&self) -> Result<Vec<Rtl>> {
        self.link().tops().iter().map(|top| (top.rtl)()).collect()
    }

    /// Its keys as they were written, `auto` included, without the channel.
    pub(crate) fn keys(&self) -> &Value {
        &self.loaded.keys
    }

    pub(crate) fn keys_with_channel(&self) -> Value {
        let mut keys = self.keys().clone();
        if let Some(channel) = &self.loaded.channel {
            keys["channel"] = json!(channel);
        }
        keys
    }

    /// The value of a dotted `key` as it was written; null for one that is never written out.
    pub(crate) fn value_of(&self, key: &str) -> Value {
        let keys = self.keys_with_channel();
        key.split('.').fold(&keys, |section, name| &section[name.trim()]).clone()
    }

    /// Its channel: white noise alone, for a link that has no such keys.
    pub(crate) fn channel(&self) -> ChannelSpec {
        self.loaded.channel.clone().unwrap_or_default()
    }

    pub(crate) fn name(&self) -> &str {
        self.keys()["name"].as_str().expect("every link has a name")
    }

    pub(crate) fn clock_mhz(&self) -> f64 {
        self.keys()["clock_mhz"].as_f64().expect("every link has a clock")
    }

    pub(crate) fn device(&self) -> Device {
        Device::deserialize(&self.keys()["device"]).expect("every link has a device")
    }

    pub(crate) fn nanoseconds(&self, cycles: u32) -> f64 {
        f64::from(cycles) * 1e3 / self.clock_mhz()
    }

    pub(crate) fn unsuited(&self, what: &str) -> Error {
        unsuited(what, self.draft.kind.core())
    }

    /// The arguments that give this design and its channel without a file: the preset called
    /// `origin` if it is of this link, or else the default one, and a `--set` for each difference.
    pub(crate) fn arguments(&self, origin: &str) -> String {
        let kind = self.draft.kind;
        let is_preset = kind.presets().iter().any(|preset| preset.0 == origin);
        let (name, base) = match is_preset.then(|| Self::load(origin, &[])) {
            Some(Ok(preset)) => (origin.to_owned(), preset.keys_with_channel()),
            _ if kind.is_default() => (DEFAULT_PRESET.to_owned(), kind.defaults()),
            _ => (format!("{DEFAULT_PRESET} --set core={}", kind.core()), kind.defaults()),
        };
        name + &set_arguments("", &self.keys_with_channel(), &base)
    }
}

/// Loads a design as one concrete link type, as the studies need.
pub trait Load: Link + Clone {
    /// As [`Design::load`].
    fn load(preset_or_path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        let design = Design::load(preset_or_path, overrides)?;
        let link: &dyn Any = design.link();
        link.downcast_ref().cloned().ok_or_else(|| design.unsuited("this"))
    }
}

impl<L: Link + Clone> Load for L {}
