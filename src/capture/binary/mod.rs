//! Binary waveform files. A reader lists a file's arrays for [`variables`] to pick the signal from,
//! or its channels for [`record`]. Samples stay on disk until they are read, unless they are
//! compressed.

mod archive;
mod fields;
mod hdf5;
mod matlab;
mod matlab_v4;
mod number;
mod numpy;
mod raw;
mod record;
mod region;
mod scopes;
mod series;
mod sigmf;
mod unread;
mod variables;
mod wav;

use std::fs::File;
use std::path::Path;

use super::{Capture, Selection};
use crate::error::Result;
use crate::warning::Warning;
use region::Region;
use scopes::{keysight, lecroy, rohde_schwarz, tektronix_isf, tektronix_wfm};

type Reader = fn(&Region, &Selection) -> Result<Capture>;

/// Opens the file if it is in a binary format. `start`, its first 4,096 bytes or fewer, has been
/// read from it.
pub fn open(
    path: &Path,
    file: &File,
    start: &[u8],
    selection: &Selection,
) -> Option<Result<Capture>> {
    let read = |reader: Reader| reader(&Region::of_file(path, file, start)?, selection);
    let (shown, foreign) = (path.display(), unread::identify(path, start));
    if let Some(reader) = reader(path, start, selection).filter(|_| foreign.is_none()) {
        let ignored = selection.format.as_ref().map(|_| {
            let message = format!(
                "{shown} has a header that gives its samples' type, so the flag has no effect"
            );
            Warning::about("--format", message)
        });
        return Some(read(reader).map(|capture| capture.with_warnings(ignored)));
    }
    match foreign {
        None => raw::recognises(path, start, selection).then(|| read(raw::open)),
        Some(foreign) if raw::is_typed(path, selection) => {
            Some(read(raw::open).map(|capture| capture.with_warnings([foreign.read_as_raw(path)])))
        }
        Some(foreign) => Some(Err(foreign.refusal(path))),
    }
}

/// The reader for a file that has a header.
fn reader(path: &Path, start: &[u8], selection: &Selection) -> Option<Reader> {
    Some(match start {
        _ if sigmf::is_data(path, selection) => sigmf::open_data,
        _ if hdf5::recognises(start) => hdf5::open,
        _ if matlab::recognises(start) => matlab::open,
        _ if start.starts_with(numpy::SIGNATURE) => numpy::open,
        _ if start.starts_with(numpy::ZIP_SIGNATURE) => numpy::open_archive,
        _ if keysight::recognises(start) => keysight::open,
        _ if tektronix_wfm::recognises(start) => tektronix_wfm::open,
        _ if tektronix_isf::recognises(start) => tektronix_isf::open,
        _ if lecroy::recognises(start) => lecroy::open,
        _ if rohde_schwarz::is_header(start) => rohde_schwarz::open_header,
        _ if rohde_schwarz::header_of(path).is_some() => rohde_schwarz::open_samples,
        _ if wav::recognises(start) => wav::open,
        _ if archive::recognises(start) => sigmf::open_archive,
        _ if sigmf::is_metadata(path, start) => sigmf::open_metadata,
        _ if matlab_v4::recognises(start) => matlab_v4::open,
        _ => return None,
    })
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The text in a field that is padded with zeros or spaces.
fn label(field: &[u8]) -> String {
    let text = field.split(|&byte| byte == 0).next().unwrap_or_default();
    String::from_utf8_lossy(text).trim().replace(char::is_control, " ")
}

/// Where `part` first occurs in `bytes`.
fn find(bytes: &[u8], part: &[u8]) -> Option<usize> {
    bytes.windows(part.len()).position(|window| window == part)
}
