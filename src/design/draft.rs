//! Loading: a file, its overrides and the defaults become a struct that remembers its origins.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{check, presets};
use crate::error::{Error, Result};
use crate::files::text;
use crate::keys::node::Node;
use crate::keys::overrides::Override;
use crate::keys::reader::Reader;
use crate::keys::screen::{self, MAX_BYTES, TOO_MUCH};
use crate::keys::source::Source;
use crate::keys::{Invalid, suggest, yaml};
use crate::links::pam::keys::Spec;

/// Values that have been read, and where each came from.
#[derive(Clone, Debug)]
pub struct Draft<T = Spec> {
    /// The values, with defaults filled in.
    pub spec: T,
    origins: Origins,
}

impl<T> Draft<T> {
    /// An error that names the key and points at the line or `--set` argument that gave it.
    pub fn locate(&self, invalid: Invalid) -> Error {
        self.origins.locate(&invalid, invalid.fix())
    }
}

impl Draft {
    /// Makes a path in the design `file` relative to its folder. One from `--set` stays as it is.
    fn found_at(mut self, file: &Path) -> Self {
        let Spec { board, dmt, .. } = &mut self.spec;
        for (key, path) in [
            (["board", "pin_map"], &mut board.pin_map),
            (["dmt", "profile_file"], &mut dmt.profile_file),
        ] {
            let is_set =
                self.origins.overrides.iter().any(|set| set.tree.holds(&key.map(String::from)));
            if !is_set && !path.as_os_str().is_empty() {
                *path = file.with_file_name("").join(&path);
            }
        }
        self
    }
}

/// Reads and checks a preset or a design file. A preset wins over a file of the same name.
pub fn load(design: impl AsRef<Path>, overrides: &[String]) -> Result<Draft> {
    let path = design.as_ref();
    let name = path.display().to_string();
    if let Some(preset) = presets::text(&name) {
        return parse(&name, preset, overrides);
    }
    match crate::files::read_start(path, MAX_BYTES + 1) {
        Ok(bytes) if bytes.len() > MAX_BYTES => Err(too_large(&name)),
        Ok(bytes) => Ok(parse(&name, &text::decode(&bytes), overrides)?.found_at(path)),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Err(presets::not_found(path)),
        Err(error) => Err(Error::io("read", path, &error)),
    }
}

/// Reads and checks the text of a design file. Errors call it `name`.
pub fn parse(name: &str, text: &str, overrides: &[String]) -> Result<Draft> {
    if text.len() > MAX_BYTES {
        return Err(too_large(name));
    }
    let source = Source { name: name.to_owned(), text: screen::tidy(text) };
    let tree = yaml::parse(&source)?;
    require_version(&source, &tree)?;
    let origins = Origins::new(Some((source, tree)), overrides)?;
    let tree = origins.merged();
    // First, because a newer file's keys would otherwise be reported as unknown.
    check::version(&tree).map_err(|invalid| origins.locate(&invalid, invalid.fix()))?;
    let draft = origins.read(&tree)?;
    check::spec(&draft.spec).map_err(|invalid| draft.locate(invalid))?;
    Ok(draft)
}

/// The default of `T` with `--set` arguments laid over it. The caller checks the ranges.
///
/// `T` is made of numbers, text, booleans, plain enums, lists, options and structs. A struct
/// inside an option or a list needs `#[serde(default)]` for its keys to be optional.
pub fn settings<T: Serialize + DeserializeOwned + Default>(
    overrides: &[String],
) -> Result<Draft<T>> {
    let origins = Origins::new(None, overrides)?;
    let tree = origins.merged();
    origins.read(&tree)
}

fn too_large(name: &str) -> Error {
    Error::input(format!("{name}: larger than 1 MiB, the limit for a design file"), TOO_MUCH)
}

fn require_version(source: &Source, tree: &Node) -> Result<()> {
    let cause = match tree {
        Node::Section(_) if tree.get("version").is_some() => return Ok(()),
        Node::Section(_) => "the key `version` is missing".to_owned(),
        Node::Null(_) => "the design is empty".to_owned(),
        _ => format!("expected `key: value` lines, found {tree}"),
    };
    Err(source.error(&cause, &format!("begin the file with the line `version: {}`", Spec::VERSION)))
}

/// Everything that the user wrote.
#[derive(Clone, Debug)]
struct Origins {
    file: Option<(Source, Node)>,
    overrides: Vec<Override>,
}

impl Origins {
    fn new(file: Option<(Source, Node)>, overrides: &[String]) -> Result<Self> {
        let overrides = overrides.iter().map(|text| Override::parse(text));
        Ok(Self { file, overrides: overrides.collect::<Result<_>>()? })
    }

    fn merged(&self) -> Node {
        let mut tree = self.file.as_ref().map_or(Node::Section(Vec::new()), |file| file.1.clone());
        for set in &self.overrides {
            tree.set(&[], set.tree.clone());
        }
        tree
    }

    fn read<T: Serialize + DeserializeOwned + Default>(self, tree: &Node) -> Result<Draft<T>> {
        let defaults = serde_json::to_value(T::default()).expect("settings are plain data").into();
        match T::deserialize(Reader::new(tree, Some(&defaults))) {
            Ok(spec) => Ok(Draft { spec, origins: self }),
            Err(invalid) => {
                let fix = match invalid.siblings() {
                    Some(keys) => suggest::for_key(invalid.path(), keys, &defaults.dotted_keys()),
                    None => invalid.fix().to_owned(),
                };
                Err(self.locate(&invalid, &fix))
            }
        }
    }

    fn locate(&self, invalid: &Invalid, fix: &str) -> Error {
        let (path, cause) = (invalid.path(), invalid.to_string());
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
