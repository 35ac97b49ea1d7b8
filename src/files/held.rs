//! A locked output folder, recovered from any run that was killed while writing in it.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use super::lock::Lock;
use super::new_folders::NewFolders;
use super::recovery;
use super::transaction::STAGING;
use crate::error::{Error, Result};

/// The lock timeout. A run locks only to compare and write, so one that takes longer is stuck.
const LOCK_TIMEOUT: Duration = Duration::from_secs(60);

/// Dropping it lets the next run in, and removes the folder if it is new and still empty.
pub struct Held<'a> {
    folder: &'a Path,
    /// A folder that cannot be written has no lock, but may already hold the right files.
    lock: io::Result<Lock>,
    _new_folders: NewFolders,
}

impl<'a> Held<'a> {
    /// Makes the folder, waits for any other run, and clears up after any that was killed.
    pub fn take(folder: &'a Path, force: bool) -> Result<Self> {
        Self::take_within(LOCK_TIMEOUT, folder, force)
    }

    pub(super) fn take_within(timeout: Duration, folder: &'a Path, force: bool) -> Result<Self> {
        if folder.as_os_str().is_empty() {
            let fix = "name one, or `.` for this one";
            return Err(Error::input("the output folder has no name", fix));
        }
        let mut new_folders = NewFolders::default();
        let lock = new_folders.make_and(folder, || Lock::take(folder, timeout))?;
        let held = Self { folder, lock, _new_folders: new_folders };
        match &held.lock {
            Ok(_) => recovery::recover(folder, force)?,
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                let cause = format!("another deeplane is still writing in {}", folder.display());
                return Err(Error::input(
                    cause,
                    "let it finish or end it, or choose another folder",
                ));
            }
            Err(_) if folder.join(STAGING).exists() => held.check_writable()?,
            Err(_) => {}
        }
        Ok(held)
    }

    /// Fails unless files can be made in the folder.
    pub fn check_writable(&self) -> Result<()> {
        self.lock.as_ref().map(drop).map_err(|error| Error::io("write in", self.folder, error))
    }
}
