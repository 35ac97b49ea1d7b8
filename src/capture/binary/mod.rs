//! Binary waveform files.

use std::path::Path;

use super::{Capture, Selection};
use crate::error::Result;

/// Opens the file if it is in a binary format; `start` is its first 4,096 bytes or fewer.
pub fn open(_path: &Path, _start: &[u8], _selection: &Selection) -> Option<Result<Capture>> {
    None
}
