//! Lets one run at a time change an output folder.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use crate::cleanup::{self, Claim, Leftover};

/// The lock's file, which is there only while a run holds it, or if that run was killed.
pub const NAME: &str = ".deeplane-lock";
const POLL: Duration = Duration::from_millis(10);

/// A lock on a folder. The operating system releases it if the run is killed.
#[derive(Debug)]
pub struct Lock {
    // The file is removed while it is still locked, so nobody else can hold it by then.
    _claim: Claim,
    _file: File,
}

impl Lock {
    /// Waits for any other run. It fails with [`ErrorKind::WouldBlock`] once `timeout` runs out.
    pub fn take(folder: &Path, timeout: Duration) -> io::Result<Self> {
        let (path, start) = (folder.join(NAME), Instant::now());
        loop {
            match cleanup::claim(|| Ok((attempt(&path)?, Leftover::File(path.clone())))) {
                Err(error)
                    if error.kind() == ErrorKind::WouldBlock && start.elapsed() < timeout =>
                {
                    thread::sleep(POLL);
                }
                taken => return taken.map(|(file, claim)| Self { _claim: claim, _file: file }),
            }
        }
    }
}

fn attempt(path: &Path) -> io::Result<File> {
    let file = match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => open_existing(path)?,
        created => created?,
    };
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(ErrorKind::WouldBlock.into()),
        // The previous holder removed this file before unlocking it, so try again.
        _ if !is_at(&file, path) => Err(ErrorKind::WouldBlock.into()),
        // On a file system without locks, carry on unlocked.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

fn open_existing(path: &Path) -> io::Result<File> {
    if path.symlink_metadata().is_ok_and(|found| !found.is_file() || found.len() > 0) {
        return Err(io::Error::other(format!("{NAME} is there, and is not deeplane's")));
    }
    // NFS locks only a file that is open for writing, but another user's can only be read.
    match File::options().write(true).open(path).or_else(|_| File::open(path)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Err(ErrorKind::WouldBlock.into()),
        opened => opened,
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let [open, named] = [file.metadata(), path.symlink_metadata()];
    open.is_ok_and(|open| named.is_ok_and(|named| named.ino() == open.ino()))
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}
