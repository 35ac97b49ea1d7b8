//! Puts a folder in order after a run was killed while it wrote there.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

use super::found::look;
use super::ledger::{self, Ledger};
use super::transaction::{self, Journal, STAGING, step};
use super::{STAGING_PREFIX, temporary};
use crate::error::{Error, Result};

/// A staging folder of the first release, which took no lock, is abandoned if it stays unchanged
/// this long: a live run changed it many times a second.
const QUIET: Duration = Duration::from_secs(2);

/// Finishes or undoes any interrupted change, and removes its temporary files. The caller holds
/// the folder's lock.
pub fn recover(folder: &Path, force: bool) -> Result<()> {
    let failed = |error| Error::io("undo an interrupted run in", folder, &error);
    let staging = folder.join(STAGING);
    if staging.symlink_metadata().is_ok_and(|found| found.is_dir()) {
        match Journal::read(folder, force)? {
            Some(journal) if journal.is_pending(folder) => journal.undo(folder).map_err(failed)?,
            Some(journal) => {
                adopt(folder, &staging).map_err(failed)?;
                journal.prune(folder);
            }
            None => {}
        }
        transaction::clear(&staging).map_err(failed)?;
    }
    for (entry, rest) in temporary::named(folder, STAGING_PREFIX) {
        let staging = entry.path();
        if temporary::is_random(&rest) && is_abandoned(&staging) {
            // One that is another user's cannot be cleared, and is in nobody's way.
            let _ = adopt(folder, &staging).and_then(|()| transaction::clear(&staging));
        }
    }
    temporary::sweep_staged_files(folder);
    Ok(())
}

/// Whether `path` is a staging folder of the first release that its run no longer uses.
fn is_abandoned(path: &Path) -> bool {
    let folder = || path.symlink_metadata().ok().filter(fs::Metadata::is_dir);
    let Some(before) = folder() else { return false };
    thread::sleep(QUIET.saturating_sub(temporary::age(&before)));
    let is_staged = |name: &str| name == ledger::NAME || number(name, &["new", "old"]).is_some();
    folder().is_some_and(|after| after.modified().ok() == before.modified().ok())
        && temporary::named(path, "").iter().all(|(_, name)| is_staged(name))
}

/// Adds to the ledger the files that a killed run had put in place, when there is no journal to
/// undo it or another run has since changed the ledger. They can then be replaced like any other.
///
/// They are listed in that run's own ledger, which it staged last and would have moved last.
fn adopt(folder: &Path, staging: &Path) -> io::Result<()> {
    let staged = temporary::named(staging, "").into_iter();
    let numbered = staged.filter_map(|(file, name)| Some((number(&name, &["new"])?, file.path())));
    let (Some((_, last)), Ok(mut ledger)) = (numbered.max(), Ledger::read(folder, false)) else {
        return Ok(());
    };
    let before = ledger.to_bytes();
    for (owner, files) in Ledger::read_file(&last).map(|it| it.owners).unwrap_or_default() {
        for (entry, digest) in files {
            if ledger::is_entry(&entry) && look(folder, &entry).is_ok_and(|it| it.has(&digest)) {
                ledger.owners.entry(owner.clone()).or_default().insert(entry, digest);
            }
        }
    }
    let (after, path) = (ledger.to_bytes(), staging.join(ledger::NAME));
    if after != before {
        // A link of that name must not be written through.
        let _ = fs::remove_file(&path);
        step(fs::write(&path, after))?;
        step(fs::rename(&path, folder.join(ledger::NAME)))?;
    }
    Ok(())
}

/// The number in a staged file's name, such as `12.new`.
fn number(name: &str, extensions: &[&str]) -> Option<usize> {
    let (number, extension) = name.split_once('.')?;
    number.parse().ok().filter(|_| extensions.contains(&extension))
}
