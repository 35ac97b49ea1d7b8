//! MATLAB's level 4 files, which `save -v4` and PicoScope write.
//!
//! There is no file header. Each matrix has five numbers, its name, and its values column by column.

use super::fields::Fields;
use super::number::{Kind, Number, Order};
use super::region::Region;
use super::variables::{Content, Variables, count};
use crate::capture::{Capture, Selection};
use crate::error::Result;

const HEADER_BYTES: u64 = 20;
const NAME_BYTES: u64 = 256;

/// With no signature to go by, the first matrix must have a valid type, flag and name.
pub fn recognises(start: &[u8]) -> bool {
    let Some((_, order)) = start.get(..4).and_then(type_of) else { return false };
    let word = |at: usize| start.get(at..at + 4).map_or(u64::MAX, |bytes| order.unsigned(bytes));
    let name = start.get(20..20 + word(16).min(NAME_BYTES) as usize).unwrap_or_default();
    let is_name = matches!(name, [first, rest @ .., 0] if first.is_ascii_alphabetic()
        && rest.iter().all(|&letter| letter.is_ascii_graphic() || letter == b' '));
    is_name && word(12) <= 1
}

/// The type's decimal digits are the machine, a zero, the precision and the class of matrix.
fn type_of(bytes: &[u8]) -> Option<(Number, Order)> {
    [(Order::Little, 0), (Order::Big, 1000)].into_iter().find_map(|(order, machine)| {
        let digits =
            order.unsigned(bytes).checked_sub(machine).filter(|digits| digits % 10 <= 2)?;
        let (kind, width) = match digits / 10 {
            0 => (Kind::Float, 8),
            1 => (Kind::Float, 4),
            2 => (Kind::Signed, 4),
            3 => (Kind::Signed, 2),
            4 => (Kind::Unsigned, 2),
            5 => (Kind::Unsigned, 1),
            _ => return None,
        };
        Some((Number::new(kind, width, order)?, order))
    })
}

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let (mut rest, mut variables) = (file.clone(), Variables::new(file.path()));
    while rest.len() > 0 {
        variables.visit()?;
        let header = rest.take(HEADER_BYTES)?;
        let (number, order) = type_of(&header.read(0, 4)?)
            .ok_or_else(|| file.damaged("it holds something other than a matrix"))?;
        let header = Fields::read(&header, HEADER_BYTES, order)?;
        let name = super::label(&rest.take(header.u32(16))?.first(NAME_BYTES)?);
        let (shape, is_complex) = (vec![header.u32(8), header.u32(4)], header.u32(12) != 0);
        let value_bytes = number.bytes() as u64 * if is_complex { 2 } else { 1 };
        let bytes = rest.take(count(&shape).saturating_mul(value_bytes))?;
        let content = match header.u32(0) % 10 {
            1 => Content::Other("text"),
            2 => Content::Other("a sparse matrix"),
            _ if is_complex => Content::Complex,
            _ => Content::real(bytes, number),
        };
        variables.push(name, shape, content);
    }
    variables.capture("MATLAB v4", selection)
}
