//! NumPy's `.npy` arrays, and the `.npz` zip archives of them.

use rawzip::{CompressionMethod, ZipArchive};

use super::number::{Kind, Number, Order};
use super::region::{Packing, Region};
use super::variables::{Content, Variables, count};
use crate::capture::{Capture, Selection, limits};
use crate::error::{Error, Result};

pub const SIGNATURE: &[u8] = b"\x93NUMPY";
pub const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The most that is read of a header, which is NumPy's own limit.
const HEADER_BYTES: u64 = 10_000;

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let mut variables = Variables::new(file.path());
    let (shape, content) = array(file.clone())?;
    variables.push(String::new(), shape, content);
    variables.capture("NumPy", selection)
}

pub fn open_archive(file: &Region, selection: &Selection) -> Result<Capture> {
    let (path, zip) = (file.path(), file.read(0, file.len())?);
    let damaged =
        |error| file.damaged(format!("its zip directory is truncated or wrong ({error})"));
    let archive = ZipArchive::from_slice(&zip).map_err(damaged)?;
    file.check_stated_size(archive.end_offset())?;
    let mut variables = Variables::new(path);
    let (mut entries, mut unpacked) = (archive.entries(), 0);
    while let Some(entry) = entries.next_entry().map_err(damaged)? {
        variables.visit()?;
        let name = super::label(entry.file_path().as_ref());
        let Some(name) = name.strip_suffix(".npy") else { continue };
        let len = entry.uncompressed_size_hint();
        unpacked = len.saturating_add(unpacked);
        limits::check_decompressed_size(path, unpacked)?;
        let stored = archive.get_entry(entry.wayfinder()).map_err(damaged)?;
        let bytes = file.slice(stored.compressed_data_range().0, stored.data().len() as u64)?;
        let bytes = match (entry.compression_method(), entry.crc32()) {
            (CompressionMethod::DEFLATE, crc) => bytes.inflated(Packing::Zip { crc }, len)?,
            (CompressionMethod::STORE, crc)
                if bytes.len() == len && crc == rawzip::crc32(stored.data()) =>
            {
                bytes
            }
            _ => {
                return Err(
                    file.damaged(format!("`{name}` fails its checksum, or is not deflated"))
                );
            }
        };
        let (shape, content) = array(bytes)?;
        variables.push(name.to_owned(), shape, content);
    }
    if unpacked == 0 {
        let cause = format!("{} is a zip archive with no NumPy arrays in it", path.display());
        return Err(Error::input(cause, "unpack it, or export the waveform as CSV"));
    }
    variables.capture("NumPy archive", selection)
}

/// The shape and the content of one `.npy` file.
fn array(mut file: Region) -> Result<(Vec<u64>, Content)> {
    let whole = file.clone();
    let size_bytes = match file.take(8)?.read(0, 7)?.strip_prefix(SIGNATURE) {
        Some([1]) => 2,
        Some([2 | 3]) => 4,
        _ => return Err(file.damaged("it is in no known version of NumPy's format")),
    };
    let size = Order::Little.unsigned(&file.take(size_bytes)?.read(0, size_bytes)?);
    let header = super::label(&file.take(size)?.first(HEADER_BYTES)?).replace('"', "'");
    let parsed = shape(&header).zip(value(&header, "descr"));
    let (shape, description) = parsed.ok_or_else(|| file.damaged("its header is unreadable"))?;
    let Some(code) = description.strip_prefix('\'').and_then(|text| text.split('\'').next()) else {
        return Ok((shape, Content::Other("records with named fields")));
    };
    let order = if code.starts_with('>') { Order::Big } else { Order::Little };
    let header_bytes = whole.len() - file.len();
    let real = |kind, bytes: &str| {
        let number = bytes.parse().ok().and_then(|bytes| Number::new(kind, bytes, order));
        number.map_or(Content::Other("numbers of an unusual width"), |n| Content::real(file, n))
    };
    let content = match code.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1) {
        Some(("i", bytes)) => real(Kind::Signed, bytes),
        Some(("u" | "b", bytes)) => real(Kind::Unsigned, bytes),
        Some(("f", bytes)) => real(Kind::Float, bytes),
        Some(("c", _)) => Content::Complex,
        Some(("S" | "U", _)) => Content::Other("text"),
        _ => Content::Other("Python objects"),
    };
    if let Content::Real { number, .. } = content {
        let bytes = count(&shape).saturating_mul(number.bytes() as u64);
        whole.check_stated_size(header_bytes.saturating_add(bytes))?;
    }
    Ok((shape, content))
}

/// What follows a key in the header, which is a Python dictionary.
fn value<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    let after = header.split_once(&format!("'{key}'"))?.1;
    Some(after.trim_start().strip_prefix(':')?.trim_start())
}

fn shape(header: &str) -> Option<Vec<u64>> {
    let sides = value(header, "shape")?.strip_prefix('(')?.split_once(')')?.0;
    // Python 2 wrote an L after a long integer.
    let sides = sides.split(',').map(|side| side.trim().trim_end_matches('L'));
    let mut shape: Vec<u64> = sides
        .filter(|side| !side.is_empty())
        .map(|side| side.parse().ok())
        .collect::<Option<_>>()?;
    if value(header, "fortran_order")?.starts_with("True") {
        shape.reverse();
    }
    Some(shape)
}
