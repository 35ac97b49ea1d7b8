//! Locates the files in a tar archive, without extracting them.

use super::region::Region;
use super::variables::MOST_ENTRIES;
use crate::error::Result;

const BLOCK_BYTES: u64 = 512;

pub fn recognises(start: &[u8]) -> bool {
    matches!(start.get(257..263), Some(b"ustar\0" | b"ustar ")) && start[..257].contains(&0)
}

/// The name and the content of each file.
pub fn members(file: &Region) -> Result<Vec<(String, Region)>> {
    let unreadable = |error: std::io::Error| {
        let why = super::label(error.to_string().as_bytes());
        file.damaged(format!("its tar archive is truncated or wrong ({why})"))
    };
    let (mut archive, mut members) = (tar::Archive::new(file.stream()), Vec::new());
    for entry in archive.entries_with_seek().map_err(unreadable)?.take(MOST_ENTRIES) {
        let entry = entry.map_err(unreadable)?;
        let (name, kind) = (super::label(&entry.path_bytes()), entry.header().entry_type());
        // Detect truncation: another header must follow, or the block that ends the archive.
        let content = file.slice(entry.raw_file_position(), entry.size())?;
        file.slice(
            entry.raw_file_position(),
            content.len().next_multiple_of(BLOCK_BYTES) + BLOCK_BYTES,
        )?;
        // macOS adds a `._` file of attributes beside each real one.
        if kind.is_file() && !name.rsplit('/').next().is_some_and(|own| own.starts_with("._")) {
            members.push((name, content));
        }
    }
    Ok(members)
}
