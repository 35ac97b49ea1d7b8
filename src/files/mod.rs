//! Decodes text in any usual encoding, and writes output without overwriting the user's files.

mod folder;
mod found;
mod held;
mod ledger;
mod lock;
mod new_folders;
mod output;
mod recovery;
pub mod temporary;
#[cfg(test)]
mod tests;
pub mod text;
mod transaction;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub use folder::{check_folder, write_folder};
pub use output::{OutputFile, is_stdout};

/// What the names of staged files begin with.
const STAGING_PREFIX: &str = ".deeplane-staging-";

/// The fix for a file that is in the way.
const MOVE_OR_FORCE: &str = "move it, choose another path, or pass --force to overwrite it";

/// At most the first `limit` bytes of a file, so that an endless pipe or device ends too.
pub fn read_start(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
