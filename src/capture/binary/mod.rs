//! Binary waveform files. Each reader lists a file's arrays, and [`variables`] picks the signal.
//! Samples stay on disk until they are read, unless they are compressed.

mod archive;
mod hdf5;
mod keysight;
mod matlab;
mod number;
mod numpy;
mod raw;
mod region;
mod series;
mod sigmf;
mod variables;

use std::fs::File;
use std::path::Path;

use super::{Capture, Selection};
use crate::error::Result;
use region::Region;

/// Opens the file if it is in a binary format. `start`, its first 4,096 bytes or fewer, has been
/// read from it.
pub fn open(
    path: &Path,
    file: &File,
    start: &[u8],
    selection: &Selection,
) -> Option<Result<Capture>> {
    let reader = match start {
        _ if sigmf::is_data(path, selection) => sigmf::open_data,
        _ if hdf5::recognises(start) => hdf5::open,
        _ if matlab::recognises(start) => matlab::open,
        _ if start.starts_with(numpy::SIGNATURE) => numpy::open,
        _ if start.starts_with(numpy::ZIP_SIGNATURE) => numpy::open_archive,
        _ if keysight::recognises(start) => keysight::open,
        _ if archive::recognises(start) => sigmf::open_archive,
        _ if sigmf::is_metadata(path, start) => sigmf::open_metadata,
        _ if raw::recognises(path, start, selection) => raw::open,
        _ => return None,
    };
    Some(Region::of_file(path, file, start).and_then(|file| reader(&file, selection)))
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The text in a field that is padded with zeros or spaces.
fn label(field: &[u8]) -> String {
    let text = field.split(|&byte| byte == 0).next().unwrap_or_default();
    String::from_utf8_lossy(text).trim().replace(char::is_control, " ")
}
