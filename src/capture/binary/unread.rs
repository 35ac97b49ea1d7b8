//! Formats that are recognised and not read, so that a message can say what to export instead.

use std::path::Path;

use super::scopes::rohde_schwarz;
use super::{archive, extension, find, numpy};
use crate::error::Error;
use crate::warning::Warning;

/// What a file is, and how to get a capture from it.
#[derive(Clone, Copy)]
pub struct Foreign(&'static str, &'static str);

const SHEET: &str = "save the sheet as CSV";
const REAL: &str = "deeplane receives a real signal: save the waveform against time, or the I or \
                    Q part on its own as CSV or .mat";
const UNPACK: &str = "unpack it, and name the capture in it";
const SAMPLES: &str = "save the waveform's data on the instrument, and not its screen";

const TDMS: Foreign = Foreign(
    "a National Instruments TDMS file",
    "export the channel as CSV from LabVIEW or DIAdem, or read it with npTDMS and save it as .npy",
);
const RIGOL: Foreign = Foreign(
    "a Rigol .wfm file",
    "save it on the scope as CSV or .bin, or convert it with RigolWFM",
);
const EARLY_TDS: Foreign =
    Foreign("a .wfm file of an early Tektronix TDS scope", "save it as CSV or .isf");
const PICTURE: Foreign = Foreign("a picture", SAMPLES);

/// An Office file is a zip archive, which starts with one of these parts.
const OFFICE_PARTS: [&[u8]; 4] = [b"[Content_Types].xml", b"_rels/.rels", b"docProps/", b"xl/w"];

/// Formats that begin with a signature.
const SIGNATURES: [(&[u8], Foreign); 19] = [
    (b"TDSm", TDMS),
    (b"TDSh", TDMS),
    (b"\xa5\xa5\x00\x00", RIGOL),
    (b"\xa5\xa5\x38\x00", RIGOL),
    (b"\xa5\xa5\xa4\x01", RIGOL),
    (b"\xa1\xa5\x00\x00", RIGOL),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", Foreign("an Excel .xls workbook or the like", SHEET)),
    (b"LLWFM", EARLY_TDS),
    (b":LLWFM", EARLY_TDS),
    (b"MAGIC 1000", Foreign("a Tektronix generator's .wfm file", "export it as text")),
    (
        b"<DataFile",
        Foreign(
            "a Tektronix .wfmx waveform or .tiq file of I/Q data",
            "export it as text or .mat; of I/Q data, save one part",
        ),
    ),
    (b"{TYPE:", Foreign("a Rohde & Schwarz .wv file of I/Q data", REAL)),
    (b"PAR1\x15", Foreign("a Parquet table", "save the column as CSV or .npy")),
    (b"fLaC", Foreign("a FLAC recording", "convert it to WAV")),
    (b"\x1f\x8b\x08", Foreign("a gzip archive", UNPACK)),
    (b"7z\xbc\xaf\x27\x1c", Foreign("a 7-Zip archive", UNPACK)),
    (b"\x89PNG", PICTURE),
    (b"\xff\xd8\xff\xe0", PICTURE),
    (b"%PDF-", Foreign("a PDF document", SAMPLES)),
];

/// The format of a file that starts with `start`, if it is one that is not read.
pub fn identify(path: &Path, start: &[u8]) -> Option<Foreign> {
    let (extension, has) = (extension(path), |part: &[u8]| find(start, part).is_some());
    let is_zip = start.starts_with(numpy::ZIP_SIGNATURE) && !has(b".npy");
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    Some(match extension.as_str() {
        _ if is_zip && (extension == "xlsx" || OFFICE_PARTS.into_iter().any(has)) => {
            Foreign("an Excel .xlsx workbook or the like", SHEET)
        }
        _ if is_zip && has(b"opendocument") => Foreign("an OpenDocument spreadsheet", SHEET),
        "ila" if is_zip => Foreign("a Vivado ILA archive", "export the ILA's data as CSV"),
        "zip" if is_zip => Foreign("a zip archive", UNPACK),
        _ if archive::recognises(start) && (name.ends_with("iq.tar") || has(b"RS_IQ_TAR")) => {
            Foreign("a Rohde & Schwarz iq-tar file of I/Q data", REAL)
        }
        // These signatures are small integers, with which raw samples may well begin.
        "wfm" if matches!(start, [1, 0xff, 0xff, 0xff, ..] | [2, 0, 0, 0, ..]) => RIGOL,
        _ if start.starts_with(b"\x01\xff\xff\xff") && has(b"DS1") => RIGOL,
        "psdata" => Foreign("a PicoScope data file", "save it as MATLAB 4 or CSV in PicoScope"),
        "bin" if is_lone_half(path, start) => Foreign(
            "half of a Rohde & Schwarz waveform: its settings are missing",
            "copy NAME.bin from the scope into the folder of NAME.Wfm.bin",
        ),
        _ => SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature))?.1,
    })
}

fn is_lone_half(path: &Path, start: &[u8]) -> bool {
    rohde_schwarz::stem_of_samples(path).is_some()
        && matches!(start, [0..=6, 0, 0, 0, ..])
        && rohde_schwarz::header_of(path).is_none()
}

impl Foreign {
    pub fn refusal(self, path: &Path) -> Error {
        Error::input(format!("{} cannot be read, since it is {}", path.display(), self.0), self.1)
    }

    /// For a file that the user has called raw samples.
    pub fn read_as_raw(self, path: &Path) -> Warning {
        let message = format!(
            "{} is read as raw samples, header and all, but it seems to be {}; {}",
            path.display(),
            self.0,
            self.1
        );
        Warning::about("--format", message)
    }
}
