//! Waveform files, one module for each format.

mod binary;
mod choice;
pub mod clock;
pub mod limits;
pub(crate) mod npy_writer;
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

use crate::channel::touchstone;
use crate::error::{Error, Result};
use crate::warning::Warning;

/// How many of a file's first bytes are used to detect its format.
const SNIFFED_BYTES: u64 = 4096;

/// A sequence of numbers, from a file or from memory: reference symbols to decode against
/// ([`Sent::Reference`](crate::decode::Sent::Reference)), or bits to transmit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file in any format that [`Capture::open`] reads, and which signal in it to read.
    File(PathBuf, Selection),
    /// Values in memory. There must be at least one.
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

/// Opens a waveform, or a list of symbols, detecting the file's format.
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
    if touchstone::recognises(path, &bytes) {
        return Err(Error::input(
            format!("{} is a Touchstone file: a channel, and not a waveform", path.display()),
            "simulate it with --set channel.touchstone=FILE, or see it with `inspect FILE --at HZ`",
        ));
    }
    let capture = binary::open(path, &file, &bytes, selection).unwrap_or_else(|| {
        limits::check_file_size(path, file.metadata().map_err(unreadable)?.len())?;
        // Keep the handle, so that a pipe loses no bytes. The limit stops an endless pipe.
        file.take(limits::FILE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        limits::check_file_size(path, bytes.len() as u64)?;
        text::read(path, bytes, selection)
    })?;
    selection.check_segment(path, capture.segments())?;
    if capture.len() == 0 {
        return Err(Error::input(format!("{} holds no samples", path.display()), SAVE_AGAIN));
    }
    limits::check_samples(path, capture.len() as u64)?;
    Ok(capture.named(path.display().to_string()))
}

/// The fix for a file that is empty, truncated or damaged.
const SAVE_AGAIN: &str = "save or copy the capture again";

/// For a record of so many min/max `pairs`.
fn envelope_warning(path: &Path, pairs: usize) -> Warning {
    Warning::general(format!(
        "{} holds {pairs} min/max pairs, and no plain waveform: the middle of each is read, so \
         capture in sample mode, with no envelope or peak detection",
        path.display()
    ))
}
