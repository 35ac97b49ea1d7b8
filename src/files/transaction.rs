//! Changes to several files of one folder: all of them, or none, wherever the run is killed.
//!
//! 1. Each new file is written as `N.new` in the staging folder, and then the journal.
//! 2. Each old file is kept as `N.old`, and the new one is renamed into its place.
//! 3. The ledger goes last. Until it has changed, the journal can undo all of step 2.
//! 4. The journal is removed, and then the staging folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::found::{Found, look, parents};
use super::ledger;
use crate::cleanup;
use crate::error::{Error, Result};

/// The staging folder. Only the run that holds the output folder's lock may touch it.
pub const STAGING: &str = ".deeplane-staging";
pub const JOURNAL: &str = "journal.json";
const VERSION: u64 = 1;
const MAX_BYTES: usize = 16 << 20;

/// A file's new content, or `None` to remove it.
pub struct Change<'a> {
    /// The path within the folder, as the ledger spells it.
    pub entry: &'a str,
    pub content: Option<&'a [u8]>,
}

/// What a transaction is about to do.
#[derive(Debug, Serialize, Deserialize)]
pub struct Journal {
    version: u64,
    /// The digest of the ledger before the change.
    ledger: Option<String>,
    /// The folders to make, outermost first.
    folders: Vec<String>,
    /// Each path with the digest of its new content, or `None` to remove it.
    files: Vec<(String, Option<String>)>,
}

/// Makes the changes in `folder`, whose lock the caller holds. A failure undoes them all.
pub fn apply(folder: &Path, changes: &[Change<'_>]) -> Result<()> {
    let journal = Journal::of(folder, changes);
    cleanup::uninterrupted(|| {
        let made = step(fs::create_dir(folder.join(STAGING)));
        made.map_err(|error| Error::io("write in", folder, &error))?;
        let result = stage(folder, changes, &journal).and_then(|()| journal.carry_out(folder));
        // What fails from here on is left to the next run. The first error is the one to report.
        if result.is_ok() {
            journal.prune(folder);
        } else if folder.join(STAGING).join(JOURNAL).exists() && journal.undo(folder).is_err() {
            return result;
        }
        let _ = clear(&folder.join(STAGING));
        result
    })
}

fn stage(folder: &Path, changes: &[Change<'_>], journal: &Journal) -> Result<()> {
    for (index, Change { entry, content }) in changes.iter().enumerate() {
        if let Some(content) = content {
            let written = step(fs::write(staged(folder, index), content));
            written.map_err(|error| Error::io("write", &folder.join(entry), &error))?;
        }
    }
    let text = serde_json::to_vec(journal).expect("lists of text are valid JSON");
    let written = step(fs::write(folder.join(STAGING).join(JOURNAL), text));
    written.map_err(|error| Error::io("write in", folder, &error))
}

/// Removes a staging folder. The journal goes first, since it is wrong without the files beside it.
pub fn clear(staging: &Path) -> io::Result<()> {
    match step(fs::remove_file(staging.join(JOURNAL))) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => step(fs::remove_dir_all(staging)),
    }
}

impl Journal {
    fn of(folder: &Path, changes: &[Change<'_>]) -> Self {
        let entries = changes.iter().map(|change| change.entry);
        let mut folders: Vec<&str> = entries.flat_map(parents).collect();
        folders.sort_unstable();
        folders.dedup();
        folders.retain(|parent| !folder.join(parent).is_dir());
        let file = |change: &Change| (change.entry.to_owned(), change.content.map(ledger::digest));
        Self {
            version: VERSION,
            ledger: ledger_digest(folder),
            folders: folders.into_iter().map(String::from).collect(),
            files: changes.iter().map(file).collect(),
        }
    }

    /// The journal that a killed run left in `folder`. With none, or only the start of one, that
    /// run had changed nothing yet, or had finished.
    pub fn read(folder: &Path, force: bool) -> Result<Option<Self>> {
        let path = folder.join(STAGING).join(JOURNAL);
        if !path.symlink_metadata().is_ok_and(|found| found.is_file()) {
            return Ok(None);
        }
        let bytes = super::read_start(&path, MAX_BYTES);
        let bytes = bytes.map_err(|error| Error::io("read", &path, &error))?;
        let json: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        match json["version"].as_u64() {
            Some(VERSION) => Ok(Self::deserialize(json).ok()),
            Some(version) if version > VERSION && !force => Err(ledger::too_new(folder)),
            _ => Ok(None),
        }
    }

    /// Whether the ledger still describes the folder as it was before the change.
    pub fn is_pending(&self, folder: &Path) -> bool {
        ledger_digest(folder) == self.ledger
    }

    fn carry_out(&self, folder: &Path) -> Result<()> {
        for path in self.folders.iter().map(|entry| folder.join(entry)) {
            let made = step(fs::create_dir_all(&path));
            made.map_err(|error| Error::io("make the folder", &path, &error))?;
        }
        for (index, (entry, digest)) in self.files.iter().enumerate() {
            let (path, backup) = (folder.join(entry), backup(folder, index));
            let done = match digest {
                Some(_) => swap(&path, &staged(folder, index), &backup),
                None => step(fs::rename(&path, &backup)),
            };
            done.map_err(|error| Error::io("replace", &path, &error))?;
        }
        Ok(())
    }

    /// Puts back what was there, except where a file has been edited since. If this is cut short
    /// too, it can be run again.
    pub fn undo(&self, folder: &Path) -> io::Result<()> {
        for (index, (entry, digest)) in self.files.iter().enumerate().rev() {
            let Some(mut found) = look_inside(folder, entry) else { continue };
            let (path, staged, backup) =
                (folder.join(entry), staged(folder, index), backup(folder, index));
            if !staged.exists() && digest.as_ref().is_some_and(|new| found.has(new)) {
                step(fs::rename(&path, &staged))?;
                found = Found::Nothing;
            }
            if found == Found::Nothing && backup.symlink_metadata().is_ok() {
                fs::create_dir_all(path.parent().unwrap_or(folder))?;
                step(fs::rename(&backup, &path))?;
            }
        }
        for entry in self.folders.iter().rev() {
            // This fails on a folder that holds something, which must stay.
            if look_inside(folder, &format!("{entry}/{JOURNAL}")).is_some() {
                let _ = step(fs::remove_dir(folder.join(entry)));
            }
        }
        Ok(())
    }

    /// Removes the folders that the change has emptied.
    pub fn prune(&self, folder: &Path) {
        for (entry, digest) in &self.files {
            if digest.is_none() && look_inside(folder, entry).is_some() {
                for parent in parents(entry) {
                    let _ = step(fs::remove_dir(folder.join(parent)));
                }
            }
        }
    }
}

fn swap(path: &Path, staged: &Path, backup: &Path) -> io::Result<()> {
    if path.symlink_metadata().is_ok_and(|found| !found.is_dir()) {
        // A hard link leaves no moment without the file, but not every file system has them.
        step(fs::hard_link(path, backup).or_else(|_| fs::rename(path, backup)))?;
    }
    step(fs::rename(staged, path))
}

/// What exists at `entry`, if that is within the folder. The journal's paths are not trusted.
fn look_inside(folder: &Path, entry: &str) -> Option<Found> {
    (entry == ledger::NAME || ledger::is_entry(entry)).then(|| look(folder, entry).ok())?
}

fn ledger_digest(folder: &Path) -> Option<String> {
    match look(folder, ledger::NAME) {
        Ok(Found::File(digest)) => Some(digest),
        _ => None,
    }
}

fn staged(folder: &Path, index: usize) -> PathBuf {
    folder.join(STAGING).join(format!("{index}.new"))
}

fn backup(folder: &Path, index: usize) -> PathBuf {
    folder.join(STAGING).join(format!("{index}.old"))
}

/// Marks a change to the disk. The tests simulate a crash after each.
pub fn step<T>(result: T) -> T {
    #[cfg(test)]
    super::tests::crashes::observe();
    result
}
