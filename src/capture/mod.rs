//! Waveform files, one module for each format.

mod binary;
mod choice;
pub mod limits;
mod npy_writer;
pub mod resample;
mod samples;
mod text;
pub mod text_writer;
pub mod waveform;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

pub use choice::{Named, Selection, choose};
pub use samples::{Capture, Source};

use crate::error::{Error, Result};

/// How much of a file's start the readers see when they decide whether it is theirs.
const SNIFFED_BYTES: u64 = 4096;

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
    Ok(capture)
}

/// The mend for a file that is empty, cut short or damaged.
const SAVE_AGAIN: &str = "save or copy the capture again";

/// How a waveform is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum OutputFormat {
    /// One value a line (.csv)
    Csv,
    /// A NumPy array of doubles (.npy)
    Npy,
    /// A Tektronix generator's text import: one value a line, ending in CR LF (.txt)
    Tektronix,
}

impl OutputFormat {
    /// The format that a file's extension names. Without one, as for a pipe, it is CSV.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        match extension.to_ascii_lowercase().as_str() {
            "" | "csv" => Ok(Self::Csv),
            "npy" => Ok(Self::Npy),
            "txt" => Ok(Self::Tektronix),
            _ => Err(Error::input(
                format!("deeplane writes no waveform format with the extension .{extension}"),
                "use .csv, .npy or .txt (Tektronix), or choose with --format",
            )),
        }
    }

    /// A test of whether a file's first bytes are spelled as deeplane writes this format.
    pub fn recogniser(self) -> fn(&[u8]) -> bool {
        match self {
            Self::Csv => |start| text_writer::is_waveform(start, "\n"),
            Self::Npy => npy_writer::is_ours,
            Self::Tektronix => |start| text_writer::is_waveform(start, "\r\n"),
        }
    }

    /// Writes the first `count` of `values`, which lie in -1..1.
    pub fn write(
        self,
        file: &mut impl Write,
        count: usize,
        values: impl Iterator<Item = f64>,
    ) -> io::Result<()> {
        let values = values.take(count);
        match self {
            Self::Csv => text_writer::amplitudes(file, values, "\n"),
            Self::Npy => npy_writer::amplitudes(file, count, values),
            Self::Tektronix => text_writer::amplitudes(file, values, "\r\n"),
        }
    }
}
