//! Waveform files, one module for each format.

mod binary;
mod choice;
pub mod clock;
pub mod limits;
mod npy_writer;
mod output_format;
pub mod resample;
mod samples;
mod summary;
mod text;
pub mod text_writer;
pub mod waveform;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use choice::{Named, Selection, choose};
pub use output_format::OutputFormat;
pub use samples::{Capture, Source};
pub use summary::Summary;

use crate::error::{Error, Result};

/// How much of a file's start the readers see when they decide whether it is theirs.
const SNIFFED_BYTES: u64 = 4096;

/// Numbers that go with a waveform: reference symbols, or bits to send.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// In a file of any format that [`Capture::open`] reads.
    File(PathBuf, Selection),
    /// In memory.
    Values(Vec<f64>),
}

impl Input {
    pub(crate) fn open(&self) -> Result<Capture> {
        match self {
            Self::File(path, selection) => open(path, selection),
            Self::Values(values) => Capture::from_samples(values.clone(), None),
        }
    }
}

/// Opens a waveform, or a list of symbols, with the reader that the file's content calls for.
///
/// The capture holds at least one sample.
pub fn open(path: &Path, selection: &Selection) -> Result<Capture> {
    let unreadable = |error| Error::io("read", path, &error);
    let mut file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    (&mut file).take(SNIFFED_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.is_empty() {
        return Err(Error::input(format!("{} is empty", path.display()), SAVE_AGAIN));
    }
    let capture = binary::open(path, &file, &bytes, selection).unwrap_or_else(|| {
        limits::check_file_size(path, file.metadata().map_err(unreadable)?.len())?;
        // The same handle reads on, so a pipe loses nothing, and an endless one ends.
        file.take(limits::FILE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        limits::check_file_size(path, bytes.len() as u64)?;
        text::read(path, bytes, selection)
    })?;
    if capture.len() == 0 {
        return Err(Error::input(format!("{} holds no samples", path.display()), SAVE_AGAIN));
    }
    limits::check_samples(path, capture.len() as u64)?;
    Ok(capture.named(path.display().to_string()))
}

/// The mend for a file that is empty, cut short or damaged.
const SAVE_AGAIN: &str = "save or copy the capture again";
