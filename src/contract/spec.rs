//! A link's keys, as a typed struct.

use std::fmt::Debug;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::channel::{self, ChannelSpec};
use crate::error::Error;
use crate::keys::{Checked, Limit, identifier, set_arguments};

/// The version of the file format that this build reads.
pub const VERSION: u32 = 1;
/// The preset that holds the defaults. Any design is this one with some `--set`, so a key that
/// several links have must have one default in all of them.
pub const DEFAULT_PRESET: &str = "vc707";
pub const DEFAULT_NAME: &str = "deeplane";
pub const DEFAULT_CLOCK_MHZ: f64 = 156.25;
pub const DEFAULT_LANES: usize = 8;
pub const MOST_LANES: usize = 256;

/// The keys of one link's design file, but for `version` and `core`. Each has `name`, `clock_mhz`,
/// `device` and `lanes`. The fields' doc comments are the descriptions in the JSON Schema.
pub trait Spec:
    Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema
{
    /// The value of `core` that chooses this link.
    const CORE: &'static str;
    /// Whether a file without `core` means this link.
    const IS_DEFAULT: bool = false;
    /// Each preset's name and design file.
    const PRESETS: &'static [(&'static str, &'static str)];
    /// The limits of its own keys that depend on no other key.
    const LIMITS: &'static [Limit];

    /// The prefix of every module and file.
    fn name(&self) -> &str;

    /// The simulated channel, if the link has a `channel` section. That field is never serialised,
    /// so that no generated file can depend on it.
    fn channel(&self) -> Option<&ChannelSpec> {
        None
    }

    /// The same, so that the file that it names can be read into it.
    fn channel_mut(&mut self) -> Option<&mut ChannelSpec> {
        None
    }

    /// The dotted keys outside the channel that hold a path, which in a file is relative to it.
    fn paths(&mut self) -> Vec<(&'static str, &mut PathBuf)> {
        Vec::new()
    }

    /// Checks the keys against each other. They are within their limits.
    fn check_relations(&self) -> Checked;

    /// Its own limits, the channel's, and those that all links have.
    fn limits(&self) -> impl Iterator<Item = Limit> {
        let shared = [
            Limit::Within("clock_mhz", 1.0, 2000.0),
            Limit::Within("lanes", 1.0, MOST_LANES as f64),
        ];
        let of_channel = self.channel().map_or(&[][..], |_| channel::keys::LIMITS);
        shared.into_iter().chain(Self::LIMITS.iter().chain(of_channel).copied())
    }

    /// The first key that is at fault by itself.
    fn check_limits(&self) -> Checked {
        identifier::check("name", self.name())?;
        let keys = self.to_json_with_channel();
        self.limits().try_for_each(|limit| limit.check(&keys))
    }

    /// The first fault in the keys, short of those that only planning the pipeline shows.
    fn check(&self) -> Checked {
        self.check_limits()?;
        self.check_relations()?;
        self.channel().map_or(Ok(()), channel::keys::check)
    }

    /// A design file with these keys, but for the channel and the paths.
    fn to_json(&self) -> Value {
        let mut keys = json!({ "version": VERSION, "core": Self::CORE });
        if let (Value::Object(keys), Value::Object(own)) = (&mut keys, json!(self)) {
            keys.extend(own);
        }
        keys
    }

    /// [`Self::to_json`] with the channel.
    fn to_json_with_channel(&self) -> Value {
        let mut keys = self.to_json();
        if let Some(channel) = self.channel() {
            keys["channel"] = json!(channel);
        }
        keys
    }

    /// The command that generates this design. It depends on the design alone, not on the name of
    /// its file or on how a value was spelled, so the same design gives the same bytes. To that end
    /// each of `to_auto` is applied if it leaves the `plan` as it is.
    fn regenerate_command<T: PartialEq>(
        &self,
        to_auto: &[fn(&mut Self)],
        plan: impl Fn(&Self) -> T,
    ) -> String {
        let own = plan(self);
        let plainest = to_auto.iter().fold(self.clone(), |spec, change| {
            let mut changed = spec.clone();
            change(&mut changed);
            if plan(&changed) == own { changed } else { spec }
        });
        let core =
            if Self::IS_DEFAULT { String::new() } else { format!(" --set core={}", Self::CORE) };
        let changes = set_arguments("", &json!(plainest), &json!(Self::default()));
        format!("deeplane generate {DEFAULT_PRESET} -o DIR{core}{changes}")
    }
}

pub fn unsuited(what: &str, core: &str) -> Error {
    let cause = format!("{what} does not apply to `core: {core}`");
    Error::input(cause, "leave it out, or use a design with another core")
}
