//! Writes a command's set of files into a folder that may hold the user's own.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::MOVE_OR_FORCE;
use super::ledger::{self, Digests, Ledger};
use super::new_folders::not_a_folder;
use super::transaction::{self, Change};
use crate::error::{Error, Result};

/// What [`write_folder`] did. Paths are relative to the folder.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Written {
    /// New or changed.
    pub written: Vec<String>,
    /// Already right, and not touched.
    pub unchanged: Vec<String>,
    /// Left over from an earlier run, and removed.
    pub removed: Vec<String>,
    /// Left over from an earlier run, but edited since and therefore kept.
    pub kept: Vec<String>,
}

/// Makes `files` (relative path, content) the output of the command `owner` in `folder`.
///
/// Either all of it happens or nothing does. Without `force`, a file is replaced only if `owner`
/// wrote it and nobody has edited it since. Even with `force`, only such files are removed, and no
/// symbolic link inside the folder is followed.
pub fn write_folder(
    folder: &Path,
    owner: &str,
    files: &[(impl AsRef<Path>, impl AsRef<[u8]>)],
    force: bool,
) -> Result<Written> {
    if folder.as_os_str().is_empty() {
        return Err(Error::input("the output folder has no name", "name one, or `.` for this one"));
    }
    if folder.exists() && !folder.is_dir() {
        return Err(not_a_folder(folder));
    }
    let mut ledger = Ledger::read(folder, force)?;
    let earlier = ledger.owners.remove(owner).unwrap_or_default();
    let mut report = Written::default();
    let mut digests = Digests::new();
    let mut changes = Vec::new();
    let mut conflicts = Vec::new();

    for (path, content) in files {
        let (path, content) = (path.as_ref(), content.as_ref());
        let entry = ledger::entry(path).filter(|entry| !digests.contains_key(entry));
        let entry = entry.ok_or_else(|| bad_name(path))?;
        let digest = ledger::digest(content);
        digests.insert(entry.clone(), digest.clone());
        let recased = |old: &String| *old != entry && old.eq_ignore_ascii_case(&entry);
        match look(folder, &entry)? {
            // Where case is ignored, this is a stale file that is about to go.
            Found::File(found)
                if earlier.iter().any(|(old, was)| recased(old) && *was == found) => {}
            Found::File(found) if found == digest => {
                report.unchanged.push(entry);
                continue;
            }
            Found::File(found) if earlier.get(&entry) == Some(&found) => {}
            Found::Nothing => {}
            _ if force => {}
            _ => conflicts.push(entry.clone()),
        }
        changes.push(Change { path: folder.join(&entry), content: Some(content) });
        report.written.push(entry);
    }
    if !conflicts.is_empty() {
        return Err(refusal(folder, &conflicts, &earlier, &ledger));
    }

    for (entry, digest) in earlier {
        let is_inside = ledger::entry(Path::new(&entry)).as_ref() == Some(&entry);
        if !is_inside || digests.contains_key(&entry) || ledger.owner_of(&entry).is_some() {
            continue;
        }
        match look(folder, &entry) {
            Ok(Found::File(found)) if found == digest => report.removed.push(entry),
            Ok(Found::Nothing) | Err(_) => {}
            Ok(_) => report.kept.push(entry),
        }
    }
    // Where case is ignored, a stale `Top.v` is the new `top.v`: it must go first, not after.
    let removals = report.removed.iter().map(|entry| folder.join(entry));
    changes.splice(..0, removals.map(|path| Change { path, content: None }));

    ledger.record(owner, digests);
    let record = ledger.to_bytes();
    if look(folder, ledger::NAME)? != Found::File(ledger::digest(&record)) {
        changes.push(Change { path: folder.join(ledger::NAME), content: Some(&record) });
    }
    transaction::apply(folder, &changes)?;
    for entry in &report.removed {
        // Stops at the first folder that still holds something.
        let _ = parents(folder, entry).try_for_each(fs::remove_dir);
    }
    Ok(report)
}

#[derive(PartialEq)]
enum Found {
    Nothing,
    /// A regular file, with its digest.
    File(String),
    /// A symbolic link, a pipe or a device.
    Special,
}

/// What stands at `entry`. It is an error if no file can be put there.
fn look(folder: &Path, entry: &str) -> Result<Found> {
    for parent in parents(folder, entry) {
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

/// The folders between `entry` and `folder`, innermost first.
fn parents(folder: &Path, entry: &str) -> impl Iterator<Item = PathBuf> {
    entry.rmatch_indices('/').map(move |(end, _)| folder.join(&entry[..end]))
}

fn bad_name(path: &Path) -> Error {
    let cause = format!("the output file {} is named twice or outside its folder", path.display());
    Error::input(cause, "this is a fault in deeplane; please report it")
}

fn refusal(folder: &Path, conflicts: &[String], earlier: &Digests, others: &Ledger) -> Error {
    const LISTED: usize = 8;
    let describe = |entry: &String| {
        let reason = match others.owner_of(entry) {
            _ if earlier.contains_key(entry) => "it was edited after deeplane wrote it".to_owned(),
            Some(owner) => format!("it belongs to `deeplane {owner}`"),
            None => "deeplane has no record of writing it".to_owned(),
        };
        format!("will not overwrite {}: {reason}", folder.join(entry).display())
    };
    let mut lines: Vec<String> = conflicts.iter().take(LISTED).map(describe).collect();
    if conflicts.len() > LISTED {
        lines.push(format!("and {} more", conflicts.len() - LISTED));
    }
    Error::input(lines.join("\n"), MOVE_OR_FORCE)
}
