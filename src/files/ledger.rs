//! The record, kept in an output folder, of which command wrote which file with what content.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

pub const NAME: &str = ".deeplane-files.json";
const VERSION: u64 = 1;
const MAX_BYTES: usize = 16 << 20;

/// From a path such as `rtl/top.v` to the SHA-256 of its content.
pub type Digests = BTreeMap<String, String>;

#[derive(Debug, Serialize, Deserialize)]
pub struct Ledger {
    version: u64,
    /// The files of each command.
    pub owners: BTreeMap<String, Digests>,
}

impl Ledger {
    /// The ledger of `folder`. A missing or damaged one is empty, so no file counts as deeplane's.
    pub fn read(folder: &Path, force: bool) -> Result<Self> {
        match Self::read_file(&folder.join(NAME)) {
            Some(ledger) => Ok(ledger),
            None if force => Ok(Self { version: VERSION, owners: BTreeMap::new() }),
            None => Err(too_new(folder)),
        }
    }

    /// The ledger at any `path`, or `None` if it is of a later version.
    pub fn read_file(path: &Path) -> Option<Self> {
        let is_file = fs::symlink_metadata(path).is_ok_and(|found| found.is_file());
        let bytes = is_file.then(|| super::read_start(path, MAX_BYTES).ok()).flatten();
        let text = super::text::decode(&bytes.unwrap_or_default());
        let json: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
        let owners = match json["version"].as_u64() {
            Some(VERSION) => Self::deserialize(json).map(|read| read.owners).unwrap_or_default(),
            Some(version) if version > VERSION => return None,
            _ => BTreeMap::new(),
        };
        Some(Self { version: VERSION, owners })
    }

    /// The first command that lists `path`.
    pub fn owner_of(&self, path: &str) -> Option<&str> {
        let mut owners = self.owners.iter();
        owners.find(|(_, files)| files.contains_key(path)).map(|(owner, _)| owner.as_str())
    }

    /// Records `files` as those of `owner`. Other commands lose the files that it overwrote.
    pub fn record(&mut self, owner: &str, files: Digests) {
        for theirs in self.owners.values_mut() {
            theirs.retain(|path, digest| files.get(path).is_none_or(|new| new == digest));
        }
        self.owners.insert(owner.to_owned(), files);
        self.owners.retain(|_, files| !files.is_empty());
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = serde_json::to_vec_pretty(self).expect("maps of text are valid JSON");
        bytes.push(b'\n');
        bytes
    }
}

/// The ledger's spelling of `path`; `None` unless it names a file inside the folder.
pub fn entry(path: &Path) -> Option<String> {
    let parts = path.components().map(|part| match part {
        Component::Normal(name) => name.to_str(),
        _ => None,
    });
    let entry = parts.collect::<Option<Vec<_>>>()?.join("/");
    (!entry.is_empty() && entry != NAME).then_some(entry)
}

/// Whether `text`, as read from a stored file, names a file inside the folder.
pub fn is_entry(text: &str) -> bool {
    entry(Path::new(text)).is_some_and(|entry| entry == text)
}

/// The error for a folder whose records are in a later format.
pub fn too_new(folder: &Path) -> Error {
    let cause = format!("{} was written by a newer deeplane", folder.display());
    Error::input(cause, "install a newer deeplane, choose another folder or pass --force")
}

pub fn digest(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

pub fn digest_of_file(path: &Path) -> io::Result<String> {
    let mut file = File::open(path)?;
    let mut hasher = Sha256::new();
    let mut block = vec![0; 1 << 16];
    loop {
        match file.read(&mut block)? {
            0 => return Ok(hex(&hasher.finalize())),
            length => hasher.update(&block[..length]),
        }
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
