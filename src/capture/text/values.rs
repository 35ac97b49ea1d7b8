//! Parses the cells of the chosen column as samples.

use super::bus::Bus;
use super::cell;
use super::dialect::Separator;
use super::table::Table;
use crate::capture::{SAVE_AGAIN, limits};
use crate::error::{Error, Result};

/// After this many cells of equal length, a shorter last cell means that the file is truncated.
const REGULAR_ROWS: usize = 8;

const FIX_THE_LINE: &str = "correct the line, or cut the capture to the part that was measured";

/// Reads `cells`, given with their line numbers, as words of the `bus` or else as decimal numbers.
pub fn read<'a>(
    table: &Table,
    bus: Option<&Bus>,
    cells: impl Iterator<Item = (usize, &'a str)>,
) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    let mut marks = Marks::default();
    let mut cells = cells.peekable();
    // The length that all cells so far share: of a padded word, or from the decimal mark on.
    let (mut length, mut rows) = (None, 0);
    while let Some((line, cell)) = cells.next() {
        let own = match bus {
            Some(bus) => Some(cell.len()).filter(|_| bus.is_padded()),
            None => cell.find(['.', ',']).map(|mark| cell.len() - mark),
        };
        let ends_file = cells.peek().is_none()
            && table.unfinished_line().is_some_and(|last| last.ends_with(cell));
        if ends_file && rows >= REGULAR_ROWS && own < length {
            return Err(table.cut_short());
        }
        length = own.filter(|_| rows == 0 || own == length);
        rows += 1;
        let read = match bus {
            Some(bus) => bus.unpack(cell, &mut values),
            None => cell::number(cell).filter(|&v| cell::is_measured(v)).map(|v| values.push(v)),
        };
        match read {
            Some(()) => marks.note(line, cell),
            None if ends_file && !cell::is_missing(cell) && !cell::is_word(cell) => {
                return Err(table.cut_short());
            }
            None => return Err(unreadable(table, bus, line, cell)),
        }
        limits::check_loaded_samples(table.path, values.len() as u64)?;
    }
    marks.check(table).map(|()| values)
}

/// Refuses a file with fewer rows than its settings promise, or whose last row is unfinished.
pub fn check_complete(table: &Table, rows: usize) -> Result<()> {
    if let Some(length) = table.settings.length().filter(|&length| rows < length) {
        let last = table.rows().last().map_or(0, |(line, _)| line);
        return Err(table.fault(
            last,
            format!(
                "ends the file after {rows} of the {length} samples that it states: it is truncated"
            ),
            &format!("{SAVE_AGAIN}; if you shortened it, delete the line that states its length"),
        ));
    }
    let cells = |row: &str| table.separator.split(row).count();
    let narrowest = table.head.iter().take(rows.saturating_sub(1)).map(Vec::len).min();
    let has_settings_beside = table.head.iter().flatten().any(|cell| cell::is_word(cell));
    match (table.unfinished_line(), narrowest) {
        (Some(last), Some(width)) if cells(last) < width && !has_settings_beside => {
            Err(table.cut_short())
        }
        _ => Ok(()),
    }
}

fn unreadable(table: &Table, bus: Option<&Bus>, line: usize, cell: &str) -> Error {
    let shown = cell::quoted(cell);
    let (fault, fix) = match bus {
        _ if cell.is_empty() => ("lacks a value in the signal's column".into(), FIX_THE_LINE),
        _ if cell::is_missing(cell) && !(bus.is_some() && cell::is_hex(cell)) => (
            format!("holds {shown}: a NaN, an infinity or an overrange, not a sample"),
            FIX_THE_LINE,
        ),
        Some(bus) => (
            format!("holds {shown}, which does not fit {bus}"),
            "correct the line, or give the right radix and sample type in --format",
        ),
        None if cell::is_hex(cell) => (
            format!("holds {shown}, which is not a decimal number"),
            "correct the line, or pass --format hex if the column is hexadecimal",
        ),
        None => (format!("holds {shown}, which is not a number"), FIX_THE_LINE),
    };
    table.fault(line, fault, fix)
}

/// The decimal marks met in a column, each with the first line and cell that has it.
#[derive(Default)]
struct Marks<'a> {
    point: Option<(usize, &'a str)>,
    comma: Option<(usize, &'a str)>,
    has_decimal_comma: bool,
}

impl<'a> Marks<'a> {
    fn note(&mut self, line: usize, cell: &'a str) {
        if cell.contains('.') {
            self.point.get_or_insert((line, cell));
        } else if cell.contains(',') {
            self.comma.get_or_insert((line, cell));
            self.has_decimal_comma |= !cell::could_be_grouped(cell);
        }
    }

    /// Refuses commas that may mark thousands, which would be read a thousand times too small.
    fn check(&self, table: &Table) -> Result<()> {
        let Some((line, comma)) = self.comma else { return Ok(()) };
        let is_decimal = |cell: &&str| {
            cell.contains(',') && cell::number(cell).is_some() && !cell::could_be_grouped(cell)
        };
        let is_sure = self.has_decimal_comma
            || table.separator == Separator::Semicolon
            || table.head.iter().flatten().any(is_decimal);
        let comma = cell::quoted(comma);
        let fault = match self.point {
            Some((other, point)) => {
                format!(
                    "holds {comma} with a comma, but line {other} {} with a point",
                    cell::quoted(point)
                )
            }
            None if is_sure => return Ok(()),
            None => format!("holds {comma}, whose comma could mark decimals or thousands"),
        };
        Err(table.fault(line, fault, "save the file with decimal points and no thousands marks"))
    }
}
