//! Temporary files and folders, and the clearing of those that a killed run left behind.
//!
//! A run keeps each one locked, and the system drops the lock when the run ends in any way. Some
//! shared file systems show a lock only to the machine that holds it, so the name says which.

use std::fs::{self, DirBuilder, DirEntry, File, Metadata, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{STAGING_PREFIX, ledger};
use crate::cleanup::{self, Claim, Leftover};

/// The length of the random suffix of a name.
const RANDOM_LENGTH: usize = 6;
/// The length of the host name's hash within a name, in hexadecimal digits.
const MACHINE_LENGTH: usize = 12;
/// How long a staged file must lie unchanged if no lock can tell whether its run is alive.
pub(super) const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

/// A file or folder that is removed when this is dropped, or when a signal ends the command.
#[derive(Debug)]
pub struct Temporary {
    path: PathBuf,
    _claim: Claim,
    _lock: Option<File>,
}

impl Temporary {
    /// A new folder in `parent`, for this user alone.
    pub fn folder(parent: &Path, prefix: &str) -> io::Result<Self> {
        let make = |path: &Path| {
            let mut builder = DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            builder.create(path).map(|()| ((), File::open(path).ok()))
        };
        Self::new(parent, prefix, make, Leftover::Tree).map(|(temporary, ())| temporary)
    }

    /// A new file in `parent`, with the permissions that the umask allows, to be renamed later.
    pub(super) fn staged_file(parent: &Path) -> io::Result<(Self, File)> {
        let make = |path: &Path| {
            let file = File::create_new(path)?;
            let lock = file.try_clone().ok();
            Ok((file, lock))
        };
        Self::new(parent, STAGING_PREFIX, make, Leftover::File)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// `make` gives its result and the handle to lock.
    fn new<T>(
        parent: &Path,
        prefix: &str,
        make: impl Fn(&Path) -> io::Result<(T, Option<File>)>,
        leftover: fn(PathBuf) -> Leftover,
    ) -> io::Result<(Self, T)> {
        let make_locked = |path: &Path| {
            let (made, lock) = make(path)?;
            let locked = lock.as_ref().map(File::try_lock);
            // Another run's sweep found it before it was locked. This error retries a new name.
            if matches!(locked, Some(Err(TryLockError::WouldBlock))) || !path.exists() {
                return Err(io::ErrorKind::AlreadyExists.into());
            }
            Ok((made, lock, path.to_owned()))
        };
        let start = name_start(prefix);
        let ((made, lock, path), claim) = cleanup::claim(|| {
            let mut builder = tempfile::Builder::new();
            builder.prefix(&start).rand_bytes(RANDOM_LENGTH).disable_cleanup(true);
            let ((made, lock, path), _) = builder.make_in(parent, make_locked)?.into_parts();
            Ok(((made, lock, path.clone()), leftover(path)))
        })?;
        Ok((Self { path, _claim: claim, _lock: lock }, made))
    }
}

/// Removes the [`Temporary::folder`]s of this user and machine whose runs are no longer alive.
pub fn sweep_folders(parent: &Path, prefix: &str) {
    let start = name_start(prefix);
    sweep(parent, &start, Leftover::Tree, |rest, found| {
        is_random(rest) && found.is_dir() && is_this_users(found)
    });
}

/// Removes the staged files in `folder` whose runs are no longer alive.
pub(super) fn sweep_staged_files(folder: &Path) {
    let this_machine = name_start("");
    sweep(folder, STAGING_PREFIX, Leftover::File, |rest, found| {
        // Names from the first release have no host hash, and it took no lock.
        let (machine, random) = rest.split_at(rest.rfind('-').map_or(0, |dash| dash + 1));
        let is_named = is_random(random) && [0, this_machine.len()].contains(&machine.len());
        is_named && found.is_file() && (machine == this_machine || age(found) > ABANDONED_AFTER)
    });
}

/// Clears what starts with `start` and is not locked, if `is_ours` accepts the rest of its name.
fn sweep(
    parent: &Path,
    start: &str,
    leftover: fn(PathBuf) -> Leftover,
    is_ours: impl Fn(&str, &Metadata) -> bool,
) {
    for (entry, rest) in named(parent, start) {
        if entry.metadata().is_ok_and(|found| is_ours(&rest, &found))
            && let Ok(handle) = File::open(entry.path())
            && handle.try_lock_shared().is_ok()
        {
            leftover(entry.path()).clear();
        }
    }
}

/// The entries of `parent` whose names begin with `start`, each with the rest of its name.
pub(super) fn named(parent: &Path, start: &str) -> Vec<(DirEntry, String)> {
    // An empty path is the current folder.
    let entries = fs::read_dir(Path::new(".").join(parent)).into_iter().flatten().flatten();
    let split = |entry: DirEntry| {
        let rest = entry.file_name().to_str()?.strip_prefix(start)?.to_owned();
        Some((entry, rest))
    };
    entries.filter_map(split).collect()
}

/// Whether `text` can be the random end of a name.
pub(super) fn is_random(text: &str) -> bool {
    text.len() == RANDOM_LENGTH && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

pub(super) fn age(found: &Metadata) -> Duration {
    found.modified().ok().and_then(|time| time.elapsed().ok()).unwrap_or_default()
}

/// What precedes the random end of a name on this machine.
pub(super) fn name_start(prefix: &str) -> String {
    format!("{prefix}{}-", &ledger::digest(&host_name())[..MACHINE_LENGTH])
}

#[cfg(unix)]
fn host_name() -> Vec<u8> {
    rustix::system::uname().nodename().to_bytes().to_vec()
}

#[cfg(not(unix))]
fn host_name() -> Vec<u8> {
    std::env::var_os("COMPUTERNAME").unwrap_or_default().into_encoded_bytes()
}

#[cfg(unix)]
fn is_this_users(found: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::uid(found) == rustix::process::geteuid().as_raw()
}

#[cfg(not(unix))]
fn is_this_users(_: &Metadata) -> bool {
    true
}
