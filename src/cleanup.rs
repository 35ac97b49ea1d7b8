//! Removes temporary files, folders and child processes, however the run ends.
//!
//! Each is registered by [`claim`], and removed when its [`Claim`] is dropped. A signal runs no
//! destructors, so the command line then calls [`clear_and_hold`]. Nothing here installs a handler.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};
use std::{fs, io};

#[cfg(unix)]
use rustix::process::{Pid, Signal, kill_process_group};

/// Everything that is claimed, in order of creation.
static CLAIMED: Mutex<BTreeMap<u64, Leftover>> = Mutex::new(BTreeMap::new());
/// Each [`uninterrupted`] step holds this for reading. It is always taken before [`CLAIMED`].
static STEPS: RwLock<()> = RwLock::new(());

/// A temporary resource to remove.
#[derive(Debug)]
pub enum Leftover {
    /// Every process of a group.
    #[cfg(unix)]
    Processes(Pid),
    File(PathBuf),
    /// A folder with all that it holds.
    Tree(PathBuf),
    /// A folder, unless something has been put in it.
    EmptyFolder(PathBuf),
}

impl Leftover {
    /// Removes it, ignoring errors: the caller is cleaning up, and could do nothing about them.
    pub fn clear(&self) {
        /// Another thread, or a tool that is dying, may add a file while a tree is being removed.
        const ATTEMPTS: usize = 100;
        match self {
            #[cfg(unix)]
            Self::Processes(group) => drop(kill_process_group(*group, Signal::KILL)),
            Self::File(path) => drop(fs::remove_file(path)),
            Self::EmptyFolder(path) => drop(fs::remove_dir(path)),
            Self::Tree(path) => {
                for _ in 0..ATTEMPTS {
                    match fs::remove_dir_all(path) {
                        Err(error) if error.kind() == io::ErrorKind::DirectoryNotEmpty => {}
                        _ => break,
                    }
                }
            }
        }
    }
}

/// Clears its [`Leftover`] when it is dropped.
#[derive(Debug)]
pub struct Claim(u64);

impl Drop for Claim {
    fn drop(&mut self) {
        // The lock is held throughout, so that a signal cannot end the run in the middle.
        let mut claimed = claimed();
        if let Some(leftover) = claimed.remove(&self.0) {
            leftover.clear();
        }
    }
}

/// Creates a resource and registers it under one lock, so that no signal can act in between.
///
/// `make` must not make or drop another claim.
pub fn claim<T>(make: impl FnOnce() -> io::Result<(T, Leftover)>) -> io::Result<(T, Claim)> {
    static MADE: AtomicU64 = AtomicU64::new(0);
    let mut claimed = claimed();
    let (made, leftover) = make()?;
    let number = MADE.fetch_add(1, Ordering::Relaxed);
    claimed.insert(number, leftover);
    Ok((made, Claim(number)))
}

/// Runs a short step to its end, even if a signal comes. Such steps must not be nested.
pub fn uninterrupted<T>(step: impl FnOnce() -> T) -> T {
    let _running = STEPS.read().unwrap_or_else(PoisonError::into_inner);
    step()
}

/// Clears all that is claimed, for a process that is about to end.
///
/// Any other thread blocks for good at its next claim or drop. It therefore makes nothing new, and
/// never reports the loss of its tool or its folder as an error.
#[cfg(unix)]
pub fn clear_and_hold() {
    let steps = STEPS.write().unwrap_or_else(PoisonError::into_inner);
    let claimed = claimed();
    // Newest first: a tool goes before its folder, and a file before the folders made for it.
    claimed.values().rev().for_each(Leftover::clear);
    std::mem::forget((steps, claimed));
}

/// Keeps every claimed process stopped for as long as `pause` takes.
#[cfg(unix)]
pub fn suspend_processes(pause: impl FnOnce()) {
    let claimed = claimed();
    let send = |signal| {
        for leftover in claimed.values() {
            if let Leftover::Processes(group) = leftover {
                let _ = kill_process_group(*group, signal);
            }
        }
    };
    send(Signal::TSTP);
    pause();
    send(Signal::CONT);
}

fn claimed() -> MutexGuard<'static, BTreeMap<u64, Leftover>> {
    CLAIMED.lock().unwrap_or_else(PoisonError::into_inner)
}
