//! What exists at a path within an output folder, with no symbolic link followed.

use std::io::ErrorKind;
use std::path::Path;

use super::ledger;
use super::new_folders::not_a_folder;
use crate::error::{Error, Result};

#[derive(PartialEq)]
pub enum Found {
    Nothing,
    /// A regular file, with its digest.
    File(String),
    /// A symbolic link, a pipe or a device.
    Special,
}

impl Found {
    pub fn has(&self, digest: &str) -> bool {
        matches!(self, Self::File(found) if found == digest)
    }
}

/// What exists at `entry`. It is an error if no file can be put there.
pub fn look(folder: &Path, entry: &str) -> Result<Found> {
    for parent in parents(entry).map(|parent| folder.join(parent)) {
        match parent.symlink_metadata() {
            Ok(found) if found.is_symlink() => {
                let cause =
                    format!("{} is a symbolic link, which is not followed", parent.display());
                return Err(Error::input(cause, "remove the link, or choose another folder"));
            }
            Ok(found) if !found.is_dir() => return Err(not_a_folder(&parent)),
            _ => {}
        }
    }
    let path = folder.join(entry);
    let unreadable = |error| Error::io("read", &path, &error);
    match path.symlink_metadata() {
        Ok(found) if found.is_file() => {
            ledger::digest_of_file(&path).map(Found::File).map_err(unreadable)
        }
        Ok(found) if found.is_dir() => Err(Error::input(
            format!("{} is a folder, but a file must go there", path.display()),
            "move it, or choose another folder",
        )),
        Ok(_) => Ok(Found::Special),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(Found::Nothing)
        }
        Err(error) => Err(unreadable(error)),
    }
}

/// The folders that lead to `entry`, innermost first.
pub fn parents(entry: &str) -> impl Iterator<Item = &str> {
    entry.rmatch_indices('/').map(|(end, _)| &entry[..end])
}
