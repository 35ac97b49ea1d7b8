//! Changes to several files of one folder: all of them, or none.

use std::fs;
use std::path::{Path, PathBuf};

use super::STAGING_PREFIX;
use super::new_folders::NewFolders;
use crate::error::{Error, Result};

/// A file's new content, or `None` to remove it.
pub struct Change<'a> {
    pub path: PathBuf,
    pub content: Option<&'a [u8]>,
}

/// Stages every new file inside `folder`, then renames them into place. A failure undoes it all.
pub fn apply(folder: &Path, changes: &[Change<'_>]) -> Result<()> {
    if changes.is_empty() {
        return Ok(());
    }
    let mut new_folders = NewFolders::default();
    new_folders.make(folder)?;
    let staging = tempfile::Builder::new().prefix(STAGING_PREFIX).tempdir_in(folder);
    let staging = staging.map_err(|error| Error::io("write in", folder, &error.kind().into()))?;
    let staged = |index: usize| staging.path().join(format!("{index}.new"));
    let backup = |index: usize| staging.path().join(format!("{index}.old"));

    for (index, Change { path, content }) in changes.iter().enumerate() {
        if let Some(content) = content {
            new_folders.make(path.parent().unwrap_or(folder))?;
            fs::write(staged(index), content).map_err(|error| Error::io("write", path, &error))?;
        }
    }
    for (index, change) in changes.iter().enumerate() {
        if let Err(error) = swap(change, &staged(index), &backup(index)) {
            // Nothing more can be done if undoing fails too; the first error is the one to report.
            for (earlier, Change { path, .. }) in changes[..=index].iter().enumerate().rev() {
                if backup(earlier).symlink_metadata().is_ok() {
                    let _ = fs::rename(backup(earlier), path);
                } else if earlier < index {
                    let _ = fs::remove_file(path);
                }
            }
            return Err(Error::io("replace", &change.path, &error));
        }
    }
    new_folders.keep();
    Ok(())
}

fn swap(change: &Change<'_>, staged: &Path, backup: &Path) -> std::io::Result<()> {
    let path = &change.path;
    if change.content.is_none() {
        return fs::rename(path, backup);
    }
    if path.symlink_metadata().is_ok_and(|found| !found.is_dir()) {
        // A hard link leaves no moment without the file, but not every file system has them.
        fs::hard_link(path, backup).or_else(|_| fs::rename(path, backup))?;
    }
    fs::rename(staged, path)
}
