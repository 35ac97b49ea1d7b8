//! The formats in which a waveform is written.

use std::io::{self, Write};
use std::path::Path;

use super::{npy_writer, text_writer};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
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

    /// A test of whether a file's first bytes look like deeplane's own output in this format.
    pub fn recogniser(self) -> fn(&[u8]) -> bool {
        match self {
            Self::Csv => |start| text_writer::is_waveform(start, "\n"),
            Self::Npy => npy_writer::is_ours,
            Self::Tektronix => |start| text_writer::is_waveform(start, "\r\n"),
        }
    }

    /// Writes `values`, `count` of them, which lie in -1..1.
    pub fn write(
        self,
        file: &mut impl Write,
        count: usize,
        values: impl Iterator<Item = f64>,
    ) -> io::Result<()> {
        match self {
            Self::Csv => text_writer::amplitudes(file, values, "\n"),
            Self::Npy => npy_writer::amplitudes(file, count, values),
            Self::Tektronix => text_writer::amplitudes(file, values, "\r\n"),
        }
    }
}
