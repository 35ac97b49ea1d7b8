//! Writes a command's set of files into a folder that may hold the user's own.

use std::path::Path;

use super::MOVE_OR_FORCE;
use super::found::{Found, look};
use super::held::Held;
use super::ledger::{self, Digests, Ledger};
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
/// symbolic link inside the folder is followed. Runs on one folder take turns, and each first
/// finishes or undoes the change of one that was killed.
pub fn write_folder(
    folder: &Path,
    owner: &str,
    files: &[(impl AsRef<Path>, impl AsRef<[u8]>)],
    force: bool,
) -> Result<Written> {
    let held = Held::take(folder, force)?;
    let mut ledger = Ledger::read(folder, force)?;
    let earlier = ledger.owners.remove(owner).unwrap_or_default();
    let mut report = Written::default();
    let mut digests = Digests::new();
    let mut contents = Vec::new();
    let mut conflicts = Vec::new();

    for (path, content) in files {
        let (path, content) = (path.as_ref(), content.as_ref());
        let entry = ledger::entry(path).filter(|entry| !digests.contains_key(entry));
        let entry = entry.ok_or_else(|| bad_name(path))?;
        let digest = ledger::digest(content);
        digests.insert(entry.clone(), digest.clone());
        let recased = |old: &String| *old != entry && old.eq_ignore_ascii_case(&entry);
        match look(folder, &entry)? {
            // On a case-insensitive file system, this is a stale file that is about to be removed.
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
        contents.push(content);
        report.written.push(entry);
    }
    if !conflicts.is_empty() {
        return Err(refusal(folder, &conflicts, &earlier, &ledger));
    }

    for (entry, digest) in earlier {
        let is_inside = ledger::is_entry(&entry);
        if !is_inside || digests.contains_key(&entry) || ledger.owner_of(&entry).is_some() {
            continue;
        }
        match look(folder, &entry) {
            Ok(Found::File(found)) if found == digest => report.removed.push(entry),
            Ok(Found::Nothing) | Err(_) => {}
            Ok(_) => report.kept.push(entry),
        }
    }
    // Remove before writing: if case is ignored, a stale `Top.v` is the same file as `top.v`.
    let removals = report.removed.iter().map(|entry| Change { entry, content: None });
    let writes = report.written.iter().zip(contents);
    let writes = writes.map(|(entry, content)| Change { entry, content: Some(content) });
    let mut changes: Vec<_> = removals.chain(writes).collect();

    ledger.record(owner, digests);
    let record = ledger.to_bytes();
    if look(folder, ledger::NAME)? != Found::File(ledger::digest(&record)) {
        changes.push(Change { entry: ledger::NAME, content: Some(&record) });
    }
    if !changes.is_empty() {
        held.check_writable()?;
        transaction::apply(folder, &changes)?;
    }
    Ok(report)
}

/// Finds what would stop [`write_folder`], given some of the `entries` that it will write.
///
/// Their content is not known yet, so any that exists and is not `owner`'s own is a conflict.
/// A folder that was missing is missing again afterwards.
pub fn check_folder(folder: &Path, owner: &str, entries: &[&str], force: bool) -> Result<()> {
    let held = Held::take(folder, force)?;
    held.check_writable()?;
    let mut ledger = Ledger::read(folder, force)?;
    let earlier = ledger.owners.remove(owner).unwrap_or_default();
    let mut conflicts = Vec::new();
    for &entry in entries {
        let found = look(folder, entry)?;
        let is_ours = earlier.get(entry).is_some_and(|digest| found.has(digest));
        if !(found == Found::Nothing || is_ours || force) {
            conflicts.push(entry.to_owned());
        }
    }
    if conflicts.is_empty() { Ok(()) } else { Err(refusal(folder, &conflicts, &earlier, &ledger)) }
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
