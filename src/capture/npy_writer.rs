//! NumPy's `.npy` files, version 1.0, of floating-point numbers.

use std::io::{self, Write};

/// Where the values start. NumPy pads such a header to 128 bytes, so the longer padding, which
/// every reader skips, is how deeplane knows its own output from a user's.
const HEADER_BYTES: usize = 256;

/// Writes the header and the `values`, of which there must be exactly `count`.
pub fn amplitudes(
    file: &mut impl Write,
    count: usize,
    mut values: impl Iterator<Item = f64>,
) -> io::Result<()> {
    file.write_all(&header(count))?;
    values.try_for_each(|value| file.write_all(&value.to_le_bytes()))
}

/// A whole file of `float32`: a vector, or with `columns` a matrix, row by row.
pub fn singles(values: &[f32], columns: Option<usize>) -> Vec<u8> {
    let shape = match columns {
        Some(columns) => format!("{}, {columns}", values.len() / columns),
        None => format!("{},", values.len()),
    };
    let mut file = header_of("<f4", &shape);
    file.reserve_exact(size_of_val(values));
    file.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    file
}

/// Whether a file starts with a header that [`amplitudes`] wrote.
pub fn is_ours(start: &[u8]) -> bool {
    let shape = start.split(|&byte| byte == b'(' || byte == b',').nth(3);
    let count = shape.and_then(|digits| str::from_utf8(digits).ok()?.parse().ok());
    count.is_some_and(|count| start.starts_with(&header(count)))
}

fn header(count: usize) -> Vec<u8> {
    header_of("<f8", &format!("{count},"))
}

fn header_of(number: &str, shape: &str) -> Vec<u8> {
    let mut header = b"\x93NUMPY\x01\x00".to_vec();
    header.extend(((HEADER_BYTES - header.len() - 2) as u16).to_le_bytes());
    let description =
        format!("{{'descr': '{number}', 'fortran_order': False, 'shape': ({shape}), }}");
    header.extend(description.bytes());
    header.resize(HEADER_BYTES - 1, b' ');
    header.push(b'\n');
    header
}
