//! A design file and its overrides, parsed just far enough to choose the link and its keys.

use std::io::ErrorKind;
use std::path::Path;

use super::presets;
use crate::contract::Kind;
use crate::contract::spec::VERSION;
use crate::error::{Error, Result};
use crate::keys::node::Node;
use crate::keys::{Checked, Invalid, MAX_BYTES, Origins, Reader, number, suggest};
use crate::links::KINDS;

/// A design whose link is known, and whose keys have yet to be checked.
#[derive(Clone, Debug)]
pub struct Draft {
    pub kind: &'static dyn Kind,
    pub origins: Origins,
    /// The link's own keys.
    pub tree: Node,
}

impl Draft {
    /// Reads a preset or a design file. A preset wins over a file of the same name.
    pub fn load(design: impl AsRef<Path>, overrides: &[impl AsRef<str>]) -> Result<Self> {
        let path = design.as_ref();
        let name = path.display().to_string();
        if let Some(preset) = presets::text(&name) {
            return Self::parse(&name, preset, overrides);
        }
        match crate::files::read_start(path, MAX_BYTES + 1) {
            Ok(bytes) => Self::of_file(Origins::of_file(path, &bytes)?, overrides),
            Err(error) if error.kind() == ErrorKind::NotFound => Err(presets::not_found(path)),
            Err(error) => Err(Error::io("read", path, &error)),
        }
    }

    /// Reads the text of a design file. Errors call it `name`.
    pub fn parse(name: &str, text: &str, overrides: &[impl AsRef<str>]) -> Result<Self> {
        Self::of_file(Origins::parse(name, text)?, overrides)
    }

    /// With further overrides.
    pub fn with(&self, overrides: &[impl AsRef<str>]) -> Result<Self> {
        Self::of(self.origins.clone().with(overrides)?)
    }

    /// Fails if `key` can never have this `value`, whatever the other keys are.
    pub fn check_spelling(&self, key: &str, value: &str) -> Result<()> {
        let changed = self.with(&[format!("{key}={value}")])?;
        changed.kind.check_each(&changed.origins, &changed.tree)
    }

    fn of_file(file: Origins, overrides: &[impl AsRef<str>]) -> Result<Self> {
        let cause = match file.tree() {
            tree if tree.get("version").is_some() => return Self::of(file.with(overrides)?),
            Node::Section(_) => "the key `version` is missing".to_owned(),
            Node::Null(_) => "the design is empty".to_owned(),
            tree => format!("expected `key: value` lines, found {tree}"),
        };
        let fix = format!("begin the file with the line `version: {VERSION}`");
        Err(Error::input(format!("{}: {cause}", file.name()), fix))
    }

    fn of(origins: Origins) -> Result<Self> {
        let tree = origins.tree();
        // First, because a newer file's keys would otherwise be reported as unknown.
        let kind = check_version(&tree).and_then(|()| kind(&tree));
        let kind = kind.map_err(|invalid| origins.locate(invalid))?;
        let (keys, mut own) = (kind.keys(), Vec::new());
        for entry in tree.entries().iter().filter(|(key, _)| key != "version" && key != "core") {
            match keys.get(&entry.0) {
                Some(_) => own.push(entry.clone()),
                None => check_foreign(kind, &origins, entry)?,
            }
        }
        Ok(Self { kind, origins, tree: Node::Section(own) })
    }
}

fn check_version(tree: &Node) -> Checked {
    let Some(given) = tree.get("version") else { return Ok(()) };
    let (problem, fix) = match given.text().and_then(number::whole) {
        Some(version) if version == i128::from(VERSION) => return Ok(()),
        Some(version) if version > i128::from(VERSION) => (
            format!("{given} is newer than this deeplane, which reads version {VERSION}"),
            "install a newer deeplane".to_owned(),
        ),
        _ => (format!("expected {VERSION}, found {given}"), format!("write `version: {VERSION}`")),
    };
    Err(Invalid::new("version", problem, fix))
}

fn kind(tree: &Node) -> Result<&'static dyn Kind, Invalid> {
    let Some(core) = tree.get("core") else {
        return Ok(*KINDS.iter().find(|kind| kind.is_default()).expect("one link is the default"));
    };
    let cores: Vec<_> = KINDS.iter().map(|kind| kind.core()).collect();
    Ok(KINDS[Reader::new(core, None).choice(&cores).map_err(|invalid| invalid.under("core"))?])
}

/// A key that `kind` lacks is accepted only if it is another link's and at its default, as in a
/// copy of the default preset. Any other value would have no effect.
fn check_foreign(kind: &dyn Kind, origins: &Origins, entry: &(String, Node)) -> Result<()> {
    let key = &entry.0;
    let invalid = match KINDS.iter().find(|other| other.keys().get(key).is_some()) {
        Some(other) if other.is_unchanged(origins, &Node::Section(vec![entry.clone()]))? => {
            return Ok(());
        }
        Some(_) => Invalid::here(
            format!("this does not apply to `core: {}`", kind.core()),
            "remove it, or change `core`",
        ),
        None => {
            let (own, mut siblings) = (kind.keys(), vec!["version", "core"]);
            siblings.extend(own.entries().iter().map(|(key, _)| key.as_str()));
            let all: Vec<_> = KINDS.iter().flat_map(|it| it.keys().dotted_keys()).collect();
            Invalid::here(
                "unknown key",
                suggest::for_key(std::slice::from_ref(key), &siblings, &all),
            )
        }
    };
    Err(origins.locate(invalid.under(key)))
}
