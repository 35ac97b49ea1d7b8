//! MATLAB's level 5 files, which `save -v6` and `save -v7` write.
//!
//! After the header comes a row of tagged elements, each an array or a zlib stream that holds one.

use super::number::{Kind, Number, Order};
use super::region::{Packing, Region};
use super::variables::{Content, DEEPEST, MOST_CELLS, Variables, count};
use crate::capture::{Capture, Selection, limits};
use crate::error::Result;

const HEADER_BYTES: u64 = 128;
const TAG_BYTES: u64 = 8;
/// The most that is read of a name, or of a list of dimensions.
const LABEL_BYTES: u64 = 256;

// Types of element.
const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;

// Classes of array, and the flag beside the class.
const CELL: u64 = 1;
const STRUCT: u64 = 2;
const CHAR: u64 = 4;
const SPARSE: u64 = 5;
const DOUBLE: u64 = 6;
const INT8: u64 = 8;
const UINT64: u64 = 15;
const OPAQUE: u64 = 17;
const COMPLEX: u64 = 0x800;

/// Looks for the header's version and byte order mark or, in case it is truncated, for its text.
pub fn recognises(start: &[u8]) -> bool {
    order(start).is_some() && start[..4].is_ascii() && !start[..4].contains(&0)
        || start.starts_with(b"MATLAB 5.0 MAT-file")
}

fn order(header: &[u8]) -> Option<Order> {
    match header.get(124..128)? {
        b"\x00\x01IM" => Some(Order::Little),
        b"\x01\x00MI" => Some(Order::Big),
        _ => None,
    }
}

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let order = order(&file.read(0, HEADER_BYTES)?)
        .ok_or_else(|| file.damaged("its header has no byte order mark"))?;
    let mut reader = Reader { order, variables: Variables::new(file.path()) };
    let mut rest = file.after(HEADER_BYTES)?;
    // All sizes are known, and checked, before any array is unpacked.
    let (mut arrays, mut unpacked) = (Vec::new(), 0);
    while rest.len() > 0 {
        reader.variables.visit()?;
        match reader.element(&mut rest)? {
            (MATRIX, body) => arrays.push(body),
            (COMPRESSED, packed) => {
                let tag = packed.inflate(Packing::Zlib, TAG_BYTES)?;
                let len = order.unsigned(tag.get(4..).unwrap_or_default());
                unpacked += len;
                limits::check_decompressed_size(file.path(), unpacked)?;
                let element = packed.inflated(Packing::Zlib, TAG_BYTES + len)?;
                arrays.push(element.slice(TAG_BYTES, len)?);
            }
            (0, padding) if padding.len() == 0 => {}
            _ => return Err(file.damaged("it holds something other than a variable")),
        }
    }
    arrays.into_iter().try_for_each(|body| reader.array(body, None, 0))?;
    reader.variables.capture("MATLAB v5", selection)
}

struct Reader<'a> {
    order: Order,
    variables: Variables<'a>,
}

impl Reader<'_> {
    /// Takes the next element from `rest`, and returns its type and its data.
    fn element(&self, rest: &mut Region) -> Result<(u64, Region)> {
        let tag = rest.take(TAG_BYTES)?;
        let words = tag.read(0, TAG_BYTES)?;
        let (kind, len) = (self.order.unsigned(&words[..4]), self.order.unsigned(&words[4..]));
        // The small element format: up to 4 bytes in the tag, with their count above the type.
        if kind >> 16 != 0 {
            return Ok((kind & 0xffff, tag.slice(4, kind >> 16)?));
        }
        let data = rest.take(len)?;
        if kind != COMPRESSED {
            rest.take((len.next_multiple_of(8) - len).min(rest.len()))?;
        }
        Ok((kind, data))
    }

    fn words(&self, rest: &mut Region) -> Result<Vec<u64>> {
        let bytes = self.element(rest)?.1.first(LABEL_BYTES)?;
        Ok(bytes.chunks_exact(4).map(|word| self.order.unsigned(word)).collect())
    }

    /// Lists an array, and all within it. Fields and cells are named by their `place`.
    fn array(&mut self, mut body: Region, place: Option<String>, depth: usize) -> Result<()> {
        self.variables.visit()?;
        if body.len() == 0 {
            return Ok(());
        }
        let flags = self.words(&mut body)?.first().copied().unwrap_or(0);
        let class = flags & 0xff;
        let mut shape = if class == OPAQUE { Vec::new() } else { self.words(&mut body)? };
        shape.reverse();
        let name = super::label(&self.element(&mut body)?.1.first(LABEL_BYTES)?);
        let name = place.unwrap_or(name);
        let content = match class {
            // MATLAB keeps the internal data of its objects in an array with no name.
            _ if name.is_empty() => return Ok(()),
            CELL | STRUCT if depth == DEEPEST || count(&shape) > MOST_CELLS => {
                Content::Other("too many cells or structs")
            }
            CELL => {
                return (1..=count(&shape)).try_for_each(|cell| {
                    self.member(&mut body, format!("{name}{{{cell}}}"), depth)
                });
            }
            STRUCT => return self.fields(body, &name, count(&shape), depth),
            CHAR => Content::Other("text"),
            SPARSE => Content::Other("a sparse matrix"),
            DOUBLE..=UINT64 if flags & COMPLEX != 0 => Content::Complex,
            DOUBLE..=UINT64 => {
                // Doubles with whole values may be stored as any narrower type.
                let (kind, bytes) = self.element(&mut body)?;
                let fits = |number: &Number| {
                    count(&shape).checked_mul(number.bytes() as u64) == Some(bytes.len())
                };
                let Some(number) = self.number(kind).filter(fits) else {
                    return Err(body.damaged(format!("`{name}` does not fit its type and size")));
                };
                Content::Real { bytes, number, are_codes: class >= INT8 }
            }
            _ => Content::Other("a MATLAB object"),
        };
        self.variables.push(name, shape, content);
        Ok(())
    }

    fn fields(&mut self, mut body: Region, name: &str, structs: u64, depth: usize) -> Result<()> {
        let width = self.words(&mut body)?.first().copied().unwrap_or(0);
        let names = self.element(&mut body)?.1;
        for index in 1..=structs {
            let owner = if structs == 1 { name.to_owned() } else { format!("{name}({index})") };
            for field in 0..names.len().checked_div(width).unwrap_or(0) {
                let field = super::label(&names.slice(field * width, width)?.first(LABEL_BYTES)?);
                self.member(&mut body, format!("{owner}/{field}"), depth)?;
            }
        }
        Ok(())
    }

    fn member(&mut self, rest: &mut Region, place: String, depth: usize) -> Result<()> {
        match self.element(rest)? {
            (MATRIX, body) => self.array(body, Some(place), depth + 1),
            _ => Err(rest.damaged(format!("`{place}` is not an array"))),
        }
    }

    fn number(&self, element_type: u64) -> Option<Number> {
        let (kind, bytes) = match element_type {
            1 => (Kind::Signed, 1),
            2 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return None,
        };
        Number::new(kind, bytes, self.order)
    }
}
