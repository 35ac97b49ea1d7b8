//! A design as it is written out: the keys of its own core, and the command that generates it.

use serde_json::{Map, Value, json};

use super::presets;
use crate::channel::ChannelSpec;
use crate::keys::Invalid;
use crate::links::pam::keys::{Core, Spec};

const SHARED_KEYS: [&str; 5] = ["version", "core", "name", "clock_mhz", "lanes"];

impl Core {
    /// Whether a top-level key means anything to this core.
    fn has_key(self, key: &str) -> bool {
        SHARED_KEYS.contains(&key)
            || match self {
                Self::Pam => !["feedback", "dmt"].contains(&key),
                Self::Dmt => ["dmt", "precision", "channel"].contains(&key),
                Self::Feedback => ["feedback", "fec"].contains(&key),
            }
    }
}

impl Spec {
    fn keys(&self) -> Map<String, Value> {
        match serde_json::to_value(self) {
            Ok(Value::Object(keys)) => keys,
            _ => unreachable!("a design is plain data"),
        }
    }

    /// The keys of this design's core.
    pub fn to_json(&self) -> Value {
        self.keys().into_iter().filter(|(key, _)| self.core.has_key(key)).collect()
    }

    /// The same and the channel, which a design leaves out since no generated file may depend on it.
    pub fn with_channel(&self) -> Value {
        let mut design = self.to_json();
        design["channel"] = json!(self.channel);
        design
    }

    /// The arguments that give this design and its channel without a file: the preset called
    /// `origin`, or else the default one, and a `--set` for each key that differs.
    pub fn arguments(&self, origin: &str) -> String {
        let preset = presets::text(origin).and_then(|text| super::parse(origin, text, &[]).ok());
        let (name, base) = preset.map_or(("vc707", Self::default()), |draft| (origin, draft.spec));
        let mut arguments = name.to_owned();
        append_changes(&mut arguments, "", &self.keys().into(), &base.keys().into());
        arguments + &self.channel.changes_from(&base.channel)
    }

    /// Refuses a key of another core that has been changed, since that would have no effect.
    pub fn check_core(&self) -> Result<(), Invalid> {
        let (keys, defaults) = (self.keys(), Self::default().keys());
        let mut changed: Vec<&str> = keys
            .keys()
            .filter(|&key| keys.get(key) != defaults.get(key))
            .map(String::as_str)
            .collect();
        changed.extend((self.channel != ChannelSpec::default()).then_some("channel"));
        changed.extend((!self.dmt.profile_file.as_os_str().is_empty()).then_some("dmt"));
        let Some(key) = changed.into_iter().find(|key| !self.core.has_key(key)) else {
            return Ok(());
        };
        let problem = format!("this does not apply to `core: {}`", self.core);
        Err(Invalid::new(key, problem, "remove it, or change `core`"))
    }

    /// The command that generates this design. It depends on the design alone, not on the name of
    /// its file or on how a value was spelled, so the same design gives the same bytes. To that end
    /// each of `to_auto` is applied if it leaves the `plan` as it is.
    pub fn regenerate_command<T: PartialEq>(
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
        let mut command = "deeplane generate vc707 -o DIR".to_owned();
        append_changes(&mut command, "", &plainest.keys().into(), &Self::default().keys().into());
        command
    }
}

impl ChannelSpec {
    /// A `--set`, after a space, for each key that differs from `base`.
    pub fn changes_from(&self, base: &Self) -> String {
        let mut changes = String::new();
        append_changes(&mut changes, "channel", &json!(self), &json!(base));
        changes
    }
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
