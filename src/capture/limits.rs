//! The sizes past which a capture is refused. Readers check them before they allocate.

use std::path::Path;

use crate::error::{Error, Result};

/// The most samples in any capture.
pub const SAMPLES: u64 = 4_000_000_000;
/// The most samples of a capture that is held in memory, at eight bytes each.
pub const LOADED_SAMPLES: u64 = 100_000_000;
/// The largest file that is read into memory whole.
pub const FILE_BYTES: u64 = 1 << 30;
/// The most that a file's compressed data may unpack to.
pub const DECOMPRESSED_BYTES: u64 = 1 << 30;

const SHORTEN_OR_RAW: &str =
    "save a shorter record, or save it as raw binary, which is read from disk piece by piece";

pub fn check_samples(path: &Path, count: u64) -> Result<()> {
    check(path, count, SAMPLES, "samples", "save a shorter record")
}

pub fn check_loaded_samples(path: &Path, count: u64) -> Result<()> {
    check(path, count, LOADED_SAMPLES, "samples", SHORTEN_OR_RAW)
}

pub fn check_file_size(path: &Path, bytes: u64) -> Result<()> {
    check(path, bytes, FILE_BYTES, "bytes", SHORTEN_OR_RAW)
}

pub fn check_decompressed_size(path: &Path, bytes: u64) -> Result<()> {
    check(path, bytes, DECOMPRESSED_BYTES, "bytes when decompressed", SHORTEN_OR_RAW)
}

fn check(path: &Path, amount: u64, limit: u64, unit: &str, fix: &str) -> Result<()> {
    if amount <= limit {
        return Ok(());
    }
    let cause = format!("{} holds more than the limit of {limit} {unit}", path.display());
    Err(Error::input(cause, fix))
}
