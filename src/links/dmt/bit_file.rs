//! The data of `tx --data` and `decode --reference`: a file that holds one number for each bit.
//!
//! The capture reader holds a whole text file in memory, plus eight bytes for each number. So a
//! long, plain list is read here, piece by piece, and only other files go to that reader.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::modem::Bits;
use crate::capture::{Input, Selection};
use crate::error::{Error, Result};

const MOST_BITS: usize = 1 << 26;
/// The values, or the characters, that are read at a time.
const BLOCK: usize = 1 << 16;
/// The bytes from which a text file counts as long.
const LONG: u64 = 1 << 18;

/// The bits in any file that deeplane can read numbers from.
pub fn read_bits(input: &Input) -> Result<Bits> {
    if let Input::File(
        path,
        Selection { variable: None, column: None, format: None, segment: None },
    ) = input
        && let Some(mut list) = List::open(path).ok().flatten()
        && let Some(bits) = list.read(path)?
    {
        return Ok(bits);
    }
    let (file, mut values, mut bits) = (input.open()?, Vec::new(), Bits::default());
    let path = if let Input::File(path, _) = input { path } else { Path::new("the list") };
    check_count(path, file.len())?;
    for start in (0..file.len()).step_by(BLOCK) {
        file.read(start, BLOCK, &mut values)?;
        values.iter().try_for_each(|&value| push(&mut bits, value, path))?;
    }
    Ok(bits)
}

fn check_count(path: &Path, count: usize) -> Result<()> {
    if count <= MOST_BITS {
        return Ok(());
    }
    let cause = format!("{} holds more than the limit of {MOST_BITS} bits", path.display());
    Err(Error::input(cause, "cut the file"))
}

fn push(bits: &mut Bits, value: f64, path: &Path) -> Result<()> {
    let bit = value as u8 & 1;
    if value != f64::from(bit) {
        let cause =
            format!("value {} of {} is {value}, and no bit", bits.len() + 1, path.display());
        return Err(Error::input(cause, "give one 0 or 1 a line"));
    }
    bits.push(bit);
    Ok(())
}

fn number(cell: &[u8]) -> Option<f64> {
    match cell.trim_ascii() {
        [digit @ b'0'..=b'9'] => Some(f64::from(digit - b'0')),
        text => str::from_utf8(text).ok()?.parse().ok(),
    }
}

/// A long text file that opens as one column or one row of bits, under any title.
struct List {
    file: File,
    /// For UTF-16, which byte of each two holds an ASCII character.
    low_byte: Option<usize>,
    /// The byte offset of the first number, and the separator between numbers.
    start: u64,
    divider: u8,
}

impl List {
    fn open(path: &Path) -> io::Result<Option<Self>> {
        // A pipe is not even opened, since it could not be read a second time.
        if !path.metadata().is_ok_and(|found| found.is_file() && found.len() >= LONG) {
            return Ok(None);
        }
        let (mut file, mut mark) = (File::open(path)?, [0; 3]);
        file.read_exact(&mut mark)?;
        let (low_byte, start) = match mark {
            [0xff, 0xfe, _] => (Some(0), 2),
            [0xfe, 0xff, _] => (Some(1), 2),
            [0xef, 0xbb, 0xbf] => (None, 3),
            _ => (None, 0),
        };
        let (mut list, mut opening) = (Self { file, low_byte, start, divider: b'\n' }, Vec::new());
        list.rewind()?;
        list.append_block(&mut opening)?;
        let is_title = |line: &&[u8]| {
            (line[0].is_ascii_alphabetic() || b"#%\"".contains(&line[0])) && number(line).is_none()
        };
        let lines = opening.split_inclusive(|&byte| byte == b'\n');
        let title: usize = lines.take_while(is_title).map(<[u8]>::len).sum();
        list.start += (title * if low_byte.is_some() { 2 } else { 1 }) as u64;

        let body = &opening[title..];
        let Some(&divider) = b"\n,;\t\r ".iter().find(|divider| body.contains(divider)) else {
            return Ok(None);
        };
        let mut whole_cells = body.rsplit(|&byte| byte == divider).skip(1);
        let is_plain =
            whole_cells.all(|cell| number(cell).is_some_and(|it| it == 0.0 || it == 1.0));
        Ok(is_plain.then_some(Self { divider, ..list }))
    }

    fn rewind(&mut self) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.start)).map(drop)
    }

    /// Appends the next characters, a byte for each, and says whether there were any.
    fn append_block(&mut self, text: &mut Vec<u8>) -> io::Result<bool> {
        let Some(low) = self.low_byte else {
            return Ok((&self.file).take(BLOCK as u64).read_to_end(text)? > 0);
        };
        let mut wide = Vec::with_capacity(2 * BLOCK);
        (&self.file).take(2 * BLOCK as u64).read_to_end(&mut wide)?;
        let code = if low == 0 { u16::from_le_bytes } else { u16::from_be_bytes };
        text.extend(wide.as_chunks().0.iter().map(|&unit| code(unit).min(0xff) as u8));
        Ok(!wide.is_empty())
    }

    /// Counts the numbers that end in a digit, and stops past the limit. This is quick, whereas
    /// parsing them takes seconds.
    fn count(&mut self) -> io::Result<usize> {
        self.rewind()?;
        let (divider, mut text, mut count) = (self.divider, vec![b' '], 0);
        let is_end = |(last, &next): (&u8, &u8)| {
            u8::from(last.is_ascii_digit() & ((next <= b' ') | (next == divider)))
        };
        while count <= MOST_BITS && self.append_block(&mut text)? {
            // In runs whose sums fit a byte, so that the compiler can use vector instructions.
            for (lasts, nexts) in text.chunks(128).zip(text[1..].chunks(128)) {
                count += usize::from(lasts.iter().zip(nexts).map(is_end).fold(0, u8::wrapping_add));
            }
            text.drain(..text.len() - 1);
        }
        Ok(count + usize::from(text[0].is_ascii_digit()))
    }

    /// Nothing if the file goes on as anything but a list.
    fn read(&mut self, path: &Path) -> Result<Option<Bits>> {
        let unreadable = |error| Error::io("read", path, &error);
        check_count(path, self.count().map_err(unreadable)?)?;
        self.rewind().map_err(unreadable)?;
        let (divider, mut text, mut bits) = (self.divider, Vec::new(), Bits::default());
        loop {
            let goes_on = self.append_block(&mut text).map_err(unreadable)?;
            let last_divider = text.iter().rposition(|&byte| byte == divider);
            let whole = if goes_on { last_divider.map_or(0, |at| at + 1) } else { text.len() };
            for cell in text[..whole].split(|&byte| byte == divider) {
                match number(cell) {
                    Some(value) => push(&mut bits, value, path)?,
                    None if cell.trim_ascii().is_empty() => {}
                    None => return Ok(None),
                }
            }
            check_count(path, bits.len())?;
            text.drain(..whole);
            if !goes_on || text.len() > BLOCK {
                return Ok((!goes_on).then_some(bits));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_in_any_usual_spelling_is_read_in_pieces_to_the_same_bits() {
        let bits: Vec<u8> = (0..140_001_u32).map(|at| at.count_ones() as u8 & 1).collect();
        let list = |cells: [&str; 2], divider: &str| {
            bits.iter().map(|&bit| cells[usize::from(bit)]).collect::<Vec<_>>().join(divider)
        };
        let wide = |bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            let text = format!("\u{feff}bit\r\n{}\r\n", list(["0", "1"], "\r\n"));
            text.encode_utf16().flat_map(bytes).collect()
        };
        let file = tempfile::NamedTempFile::new().unwrap();
        for content in [
            list(["0", "1"], "\n").into_bytes(),
            format!("\u{feff}# mine\r\nbit\r\n{}\r\n\r\n", list(["0", "1"], "\r\n")).into_bytes(),
            (list(["0.000000e+00", "1.000000e+00"], "\n") + "\n").into_bytes(),
            (list(["0", "1"], ", ") + "\n").into_bytes(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
        ] {
            std::fs::write(&file, content).unwrap();
            let mut list = List::open(file.path()).unwrap().expect("it is a plain list");
            assert_eq!(list.count().unwrap(), bits.len());
            assert!(list.read(file.path()).unwrap().unwrap().iter().eq(bits.iter().copied()));
        }

        // Tables and damaged lists are left to the reader of captures.
        std::fs::write(&file, list(["0,1", "1,1"], "\n")).unwrap();
        assert!(List::open(file.path()).unwrap().is_none());
        std::fs::write(&file, list(["0", "1"], "\n") + "\n0 1\n").unwrap();
        assert!(List::open(file.path()).unwrap().unwrap().read(file.path()).unwrap().is_none());
    }
}
