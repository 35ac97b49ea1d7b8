//! Samples with no header. The type comes from `--format` or from the file's extension.

use std::path::Path;

use super::number::{Number, Order};
use super::region::Region;
use super::variables::{self, Content, Variables};
use crate::capture::{Capture, Selection};
use crate::error::{Error, Result};

const TYPES: &str = "i8, u8, i16, u16, i32, u32, i64, u64, f32 or f64, and `be` after it for \
                     big-endian";

/// Whether a file with no known signature is binary, and so not for the text reader.
pub fn recognises(path: &Path, start: &[u8], selection: &Selection) -> bool {
    let is_typed = is_typed(path, selection);
    let is_named_as_text = ["csv", "tsv", "txt"].contains(&super::extension(path).as_str());
    if is_named_as_text && !is_typed {
        // The text reader can say which line is damaged.
        return false;
    }
    let has_lines = |text: &[u64]| text.iter().any(|unit| matches!(unit, 0x0a | 0x0d));
    // Raw samples may be printable by chance, so only unmistakable text overrides a stated type.
    !readings(start).iter().any(|text| match is_typed && !is_named_as_text {
        true => controls(text) == 0 && has_lines(text),
        false => controls(text) <= 1 + text.len() / 100,
    })
}

/// Whether `--format` or the extension names a type of raw sample.
pub fn is_typed(path: &Path, selection: &Selection) -> bool {
    let name = type_name(path, selection);
    Number::named(&name).is_some() || is_complex(&name)
}

/// Possible decodings: single bytes, and UTF-16 or UTF-32 where the result is mostly ASCII.
fn readings(start: &[u8]) -> Vec<Vec<u64>> {
    let units = |(width, order): (usize, Order)| -> Vec<u64> {
        start.chunks_exact(width).map(|unit| order.unsigned(unit)).collect()
    };
    let wide =
        [(2, Order::Little), (2, Order::Big), (4, Order::Little), (4, Order::Big)].map(units);
    let is_latin = |text: &Vec<u64>| {
        2 * text.iter().filter(|unit| (1..0x80).contains(*unit)).count() > text.len()
    };
    let mut narrow = units((1, Order::Little));
    // Some instruments pad a text file with zeros.
    if let Some(last) = narrow.iter().rposition(|&unit| unit != 0)
        && matches!(narrow[last], 0x0a | 0x0d)
    {
        narrow.truncate(last + 1);
    }
    wide.into_iter().filter(is_latin).chain([narrow]).collect()
}

fn controls(text: &[u64]) -> usize {
    text.iter().filter(|unit| matches!(unit, 0..=0x08 | 0x0b | 0x0e..=0x19 | 0x1b..=0x1f)).count()
}

fn type_name(path: &Path, selection: &Selection) -> String {
    selection.format.as_ref().map_or_else(|| super::extension(path), |name| name.to_lowercase())
}

fn is_complex(name: &str) -> bool {
    ["cfile", "fc32", "sc16", "complex64", "complex128"].contains(&name)
        || name.strip_prefix('c').and_then(Number::named).is_some()
}

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let (name, shown) = (type_name(file.path(), selection), file.path().display());
    if is_complex(&name) {
        return Err(variables::complex(shown));
    }
    let Some(number) = Number::named(&name) else {
        return Err(match selection.format {
            Some(_) => Error::input(
                format!("{shown} is binary, and `{name}` is not a type of raw sample"),
                format!("give --format {TYPES}"),
            ),
            None => Error::input(
                format!("{shown} is binary, and in no format that deeplane knows"),
                format!(
                    "export it as CSV, MATLAB, HDF5, NumPy or SigMF; or, if it holds raw samples, \
                     give --format {TYPES}"
                ),
            ),
        });
    };
    let (bytes, width) = (file.len(), number.bytes() as u64);
    if bytes % width != 0 {
        return Err(Error::input(
            format!("{shown} is truncated: {bytes} bytes are not a whole number of {name} samples"),
            "copy the capture again, or check the type in --format",
        ));
    }
    let mut variables = Variables::new(file.path());
    variables.push(String::new(), vec![bytes / width], Content::real(file.clone(), number));
    variables.capture(&format!("raw {name}"), selection)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_left_to_the_text_reader() {
        let text = "1.5\r\n-2\r\n";
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let utf32: Vec<u8> = text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &utf16, &utf32, b"1\n2\n\0\0\0\0"] {
            for name in ["rx.csv", "rx.bin", "rx.i16"] {
                assert!(!recognises(Path::new(name), bytes, &Selection::default()));
            }
        }
    }
}
