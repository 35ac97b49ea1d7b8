//! Compiled simulations, kept between runs under a hash of all that went into them.
//!
//! The cache only saves time, so none of its failures is an error.

use std::env;
use std::ffi::OsString;
use std::fs::{self, DirEntry, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use crate::{cleanup, files};

/// The start of every entry, with the format's version. A checksum and the program follow.
const MARK: &[u8] = b"deeplane build 1\n";
const PREFIX: &str = "verilator-";
const MOST_BYTES: u64 = 256 << 20;

/// A hash of everything that can change a build.
#[derive(Debug, PartialEq, Eq)]
pub struct Key(String);

impl Key {
    pub fn of<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut hasher = Sha256::new();
        for part in parts {
            hasher.update((part.len() as u64).to_le_bytes());
            hasher.update(part);
        }
        Self(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
    }

    /// What precedes `program` in its entry. Its checksum detects damage, and a renamed entry.
    fn header(&self, program: &[u8]) -> Vec<u8> {
        [MARK, Self::of([self.0.as_bytes(), program]).0.as_bytes()].concat()
    }
}

/// A folder of builds, which any number of runs may share.
#[derive(Debug)]
pub struct Cache {
    folder: PathBuf,
    most_bytes: u64,
}

impl Cache {
    /// The user's cache. Unit tests have none, so that they leave the home folder alone.
    pub fn of_user() -> Option<Self> {
        let folder = folder(|name| env::var_os(name)).filter(|_| !cfg!(test))?;
        Some(Self { folder, most_bytes: MOST_BYTES })
    }

    /// The program that was stored under `key`, if it is there and whole.
    pub fn fetch(&self, key: &Key) -> Option<Vec<u8>> {
        let path = Some(self.path(key)).filter(|path| path.is_file())?;
        let mut header = files::read_start(&path, self.most_bytes as usize).ok()?;
        let length = Some(key.header(&[]).len()).filter(|&length| length <= header.len())?;
        let program = header.split_off(length);
        // Mark the entry as recently used, for eviction. A read-only cache still works.
        let _ = File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        (header == key.header(&program)).then_some(program)
    }

    /// Stores a program if the folder can be written, and drops the least recently used.
    pub fn store(&self, key: &Key, program: &[u8]) {
        let _ = cleanup::uninterrupted(|| self.write(key, program)).and_then(|()| self.evict());
    }

    fn path(&self, key: &Key) -> PathBuf {
        self.folder.join(format!("{PREFIX}{}", key.0))
    }

    fn write(&self, key: &Key, program: &[u8]) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        // With this prefix, what a killed run leaves behind is evicted like an entry.
        let mut file = tempfile::Builder::new().prefix(PREFIX).tempfile_in(&self.folder)?;
        file.write_all(&key.header(program))?;
        file.write_all(program)?;
        file.persist(self.path(key))?;
        Ok(())
    }

    fn evict(&self) -> io::Result<()> {
        let mut entries: Vec<_> = fs::read_dir(&self.folder)?.flatten().filter_map(ours).collect();
        entries.sort();
        let mut total = 0;
        for (_, bytes, path) in entries.into_iter().rev() {
            total += bytes;
            if total > self.most_bytes {
                // Another run may have removed it first.
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

/// The last use, size and path of a file, if its name and first bytes show that it is an entry.
fn ours(entry: DirEntry) -> Option<(SystemTime, u64, PathBuf)> {
    let (metadata, path) = (entry.metadata().ok()?, entry.path());
    let is_named = metadata.is_file() && entry.file_name().to_str()?.starts_with(PREFIX);
    let is_ours = is_named && files::read_start(&path, MARK.len()).ok()? == MARK;
    is_ours.then_some((metadata.modified().ok()?, metadata.len(), path))
}

/// An empty `DEEPLANE_CACHE_DIR` turns the cache off. XDG says to ignore relative paths.
fn folder(variable: impl Fn(&str) -> Option<OsString>) -> Option<PathBuf> {
    if let Some(chosen) = variable("DEEPLANE_CACHE_DIR") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let absolute = |name| variable(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let caches = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?;
    Some(caches.join("deeplane"))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use rayon::prelude::*;
    use tempfile::TempDir;

    use super::*;

    const PROGRAM: [u8; 1000] = [7; 1000];

    /// A cache with room for two programs.
    fn small() -> (TempDir, Cache) {
        let parent = tempfile::tempdir().unwrap();
        let cache = Cache { folder: parent.path().join("new folder"), most_bytes: 2500 };
        (parent, cache)
    }

    fn keys() -> [Key; 3] {
        [["ab", ""], ["a", "b"], ["", "ab"]].map(|parts| Key::of(parts.map(str::as_bytes)))
    }

    #[test]
    fn a_damaged_or_misplaced_entry_is_a_miss_and_is_replaced() {
        let ((_parent, cache), [key, other, _]) = (small(), keys());
        cache.store(&other, &PROGRAM);
        assert_eq!(cache.fetch(&key), None);
        cache.store(&key, &PROGRAM);
        let [whole, misplaced] = [&key, &other].map(|key| fs::read(cache.path(key)).unwrap());
        let mut flipped = whole.clone();
        flipped[500] ^= 1;
        for damaged in [&[][..], &whole[..20], &whole[..900], &flipped, &misplaced] {
            fs::write(cache.path(&key), damaged).unwrap();
            assert_eq!(cache.fetch(&key), None);
            cache.store(&key, &PROGRAM);
            assert_eq!(cache.fetch(&key).unwrap(), PROGRAM);
        }
    }

    #[test]
    fn only_the_least_recently_used_entry_is_evicted() {
        let ((_parent, cache), [used, idle, new]) = (small(), keys());
        for (key, seconds) in [(&used, 1), (&idle, 2)] {
            cache.store(key, &PROGRAM);
            let time = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
            File::open(cache.path(key)).unwrap().set_modified(time).unwrap();
        }
        let foreign = ["verilator-notes", "copy"].map(|name| cache.folder.join(name));
        fs::write(&foreign[0], [0; 9000]).unwrap();
        fs::copy(cache.path(&idle), &foreign[1]).unwrap();
        cache.fetch(&used).unwrap();
        cache.store(&new, &PROGRAM);
        assert_eq!([used, idle, new].map(|key| cache.fetch(&key).is_some()), [true, false, true]);
        assert!(foreign.iter().all(|path| path.exists()));
    }

    #[test]
    fn runs_at_once_always_find_a_whole_entry() {
        let ((_parent, cache), [key, ..]) = (small(), keys());
        let cache = Cache { most_bytes: MOST_BYTES, ..cache };
        (0..200).into_par_iter().for_each(|_| {
            cache.store(&key, &PROGRAM);
            assert_eq!(cache.fetch(&key).unwrap(), PROGRAM);
        });
        assert_eq!(fs::read_dir(&cache.folder).unwrap().count(), 1);
    }

    #[test]
    fn a_folder_that_cannot_be_made_stores_nothing() {
        let ((_parent, cache), [key, ..]) = (small(), keys());
        fs::write(&cache.folder, "a file").unwrap();
        cache.store(&key, &PROGRAM);
        assert_eq!(cache.fetch(&key), None);
        assert_eq!(fs::read(&cache.folder).unwrap(), b"a file");
    }

    #[cfg(unix)]
    #[test]
    fn the_folder_follows_the_environment() {
        let with = |set: &[(&str, &str)]| {
            folder(|name| set.iter().find(|pair| pair.0 == name).map(|pair| pair.1.into()))
        };
        let (home, xdg) = (("HOME", "/h"), ("XDG_CACHE_HOME", "/x"));
        assert_eq!(with(&[home, ("XDG_CACHE_HOME", "x")]), Some("/h/.cache/deeplane".into()));
        assert_eq!(with(&[home, xdg]), Some("/x/deeplane".into()));
        assert_eq!(with(&[home, xdg, ("DEEPLANE_CACHE_DIR", "d")]), Some("d".into()));
        assert_eq!(with(&[home, ("DEEPLANE_CACHE_DIR", "")]), None);
        assert_eq!(with(&[]), None);
    }
}
