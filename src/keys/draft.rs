//! Merges a file, its overrides and the defaults into a struct, and tracks each value's origin.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::node::Node;
use super::overrides::Override;
use super::screen::{self, MAX_BYTES, TOO_MUCH};
use super::source::Source;
use super::{Invalid, Reader, suggest, yaml};
use crate::error::{Error, Result};
use crate::files;

/// Values that have been read, and where each came from.
#[derive(Clone, Debug)]
pub struct Draft<T> {
    /// The values, with defaults filled in.
    pub spec: T,
    pub origins: Origins,
}

impl<T> Draft<T> {
    /// An error that names the key and points at the line or `--set` argument that gave it.
    pub fn locate(&self, invalid: Invalid) -> Error {
        self.origins.locate(invalid)
    }
}

/// The default of `T` with `--set` arguments applied. The caller checks the ranges.
///
/// `T` is made of numbers, text, booleans, plain enums, lists, options and structs. A struct
/// inside an option or a list needs `#[serde(default)]` for its keys to be optional.
pub fn settings<T: Serialize + DeserializeOwned + Default>(
    overrides: &[impl AsRef<str>],
) -> Result<Draft<T>> {
    overridden(&T::default(), overrides)
}

/// Like [`settings`], but starting from `base`. Keys that are never serialised take their defaults.
pub fn overridden<T: Serialize + DeserializeOwned>(
    base: &T,
    overrides: &[impl AsRef<str>],
) -> Result<Draft<T>> {
    let origins = Origins::default().with(overrides)?;
    origins.read(&origins.tree(), base)
}

/// Everything that the user wrote: a file or a preset, and overrides.
#[derive(Clone, Debug, Default)]
pub struct Origins {
    file: Option<(Source, Node)>,
    /// What the paths in the file are relative to.
    folder: PathBuf,
    overrides: Vec<Override>,
    /// What stands in for the file that a key names, in a design that was stored with it.
    embedded: Vec<(&'static str, Value)>,
}

impl Origins {
    /// The YAML in `text`, which errors call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(too_large(name));
        }
        let source = Source { name: name.to_owned(), text: screen::tidy(text) };
        let tree = yaml::parse(&source)?;
        Ok(Self { file: Some((source, tree)), ..Self::default() })
    }

    /// The YAML in the first `bytes` of the file at `path`, in any usual encoding.
    pub fn of_file(path: &Path, bytes: &[u8]) -> Result<Self> {
        let name = path.display().to_string();
        if bytes.len() > MAX_BYTES {
            return Err(too_large(&name));
        }
        let folder = path.with_file_name("");
        Ok(Self { folder, ..Self::parse(&name, &files::text::decode(bytes))? })
    }

    /// With further `key=value` overrides, which win over the earlier ones.
    pub fn with(mut self, overrides: &[impl AsRef<str>]) -> Result<Self> {
        for text in overrides {
            self.overrides.push(Override::parse(text.as_ref())?);
        }
        Ok(self)
    }

    /// The name of the file or the preset.
    pub fn name(&self) -> &str {
        self.file.as_ref().map_or("", |(source, _)| &source.name)
    }

    /// Whether an override gives the dotted `key`.
    pub fn is_overridden(&self, key: &str) -> bool {
        let path: Vec<String> = key.split('.').map(str::to_owned).collect();
        self.overrides.iter().any(|set| set.tree.holds(&path))
    }

    /// Makes the `path` that the file gives for `key` relative to the file's folder.
    pub fn rebase(&self, key: &str, path: &mut PathBuf) {
        if !self.is_overridden(key) && !path.as_os_str().is_empty() {
            *path = self.folder.join(&path);
        }
    }

    /// Has `content` stand in for the file that `key` names.
    pub fn embed(&mut self, key: &'static str, content: Value) {
        self.embedded.push((key, content));
    }

    pub fn embedded(&self, key: &str) -> Option<&Value> {
        self.embedded.iter().find(|it| it.0 == key).map(|it| &it.1)
    }

    /// The file's tree with the overrides applied.
    pub fn tree(&self) -> Node {
        let mut tree = self.file.as_ref().map_or(Node::Section(Vec::new()), |file| file.1.clone());
        for set in &self.overrides {
            tree.set(&[], set.tree.clone());
        }
        tree
    }

    /// Reads `tree`, and takes the keys that it leaves out from `base`.
    pub fn read<T: Serialize + DeserializeOwned>(&self, tree: &Node, base: &T) -> Result<Draft<T>> {
        let base = serde_json::to_value(base).expect("keys are plain data").into();
        match T::deserialize(Reader::new(tree, Some(&base))) {
            Ok(spec) => Ok(Draft { spec, origins: self.clone() }),
            Err(invalid) => Err(self.locate(match invalid.siblings() {
                Some(keys) => {
                    let fix = suggest::for_key(invalid.path(), keys, &base.dotted_keys());
                    invalid.with_fix(fix)
                }
                None => invalid,
            })),
        }
    }

    /// An error that names the key and points at the line or `--set` argument that gave it.
    pub fn locate(&self, invalid: Invalid) -> Error {
        let (path, cause, fix) = (invalid.path(), invalid.to_string(), invalid.fix());
        if let Some(set) = self.overrides.iter().rev().find(|set| set.tree.holds(path)) {
            return set.error(&cause, fix);
        }
        match &self.file {
            Some((source, tree)) if tree.holds(path) => {
                match yaml::find(&source.text, tree, path) {
                    Some(start) => source.error_at(source.rest_of_line(start), &cause, fix),
                    None => source.error(&cause, fix),
                }
            }
            _ => Error::input(format!("{cause} (this key is at its default)"), fix),
        }
    }
}

fn too_large(name: &str) -> Error {
    Error::input(format!("{name}: larger than 1 MiB, the limit for a design file"), TOO_MUCH)
}

/// A space and a `--set` for each key under `path` whose value differs from `base`. A path is
/// quoted for YAML and then for the shell, if it needs that.
pub fn set_arguments(path: &str, value: &Value, base: &Value) -> String {
    let is_plain = |text: &str| {
        !text.is_empty() && text.chars().all(|it| it.is_ascii_alphanumeric() || "_-./".contains(it))
    };
    let inner = |key: &str| if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") };
    match value {
        _ if value == base => String::new(),
        Value::Object(section) => {
            section.iter().map(|(key, it)| set_arguments(&inner(key), it, &base[key])).collect()
        }
        Value::String(text) if is_plain(text) => format!(" --set {path}={text}"),
        Value::String(_) | Value::Array(_) => {
            format!(" --set '{path}={}'", value.to_string().replace('\'', r"'\''"))
        }
        _ => format!(" --set {path}={value}"),
    }
}
