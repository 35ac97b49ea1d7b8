//! Waveforms saved as text by scopes, spreadsheets, scripts and the Vivado ILA.
//!
//! There is one reader for all instruments. The last lines show what a row of samples looks like,
//! and the first similar line starts the table. The text above and beside the table is searched
//! for names, units and settings.

mod bus;
mod cell;
mod columns;
mod dialect;
mod headings;
mod pairs;
mod settings;
mod table;
mod time;
mod units;
mod values;

use std::path::Path;

use bus::{Bus, Format};
use columns::Role;
use headings::Heading;
use pairs::Pairs;
use table::Table;
pub use units::OPENING;

use super::{Capture, SAVE_AGAIN, Selection, choose, limits};
use crate::error::{Error, Result};

/// Reads the signal in a text file's `bytes`.
pub fn read(path: &Path, bytes: Vec<u8>, selection: &Selection) -> Result<Capture> {
    // Check the limit by counting lines: that is quick, where parsing up to it takes minutes.
    let lines = bytes.iter().filter(|&&byte| byte == b'\n').count();
    limits::check_loaded_samples(path, lines.saturating_sub(table::PREAMBLE_LINES) as u64)?;
    let text = crate::files::text::decode(&bytes);
    drop(bytes);
    check_is_text(path, &text)?;
    let format = Format::parse(selection.format.as_deref())?;
    // A table's columns are its variables, so either flag names one.
    let wanted = selection.column.as_deref().or(selection.variable.as_deref());
    let table = Table::find(path, &text, wanted.is_some())?;
    if table.headings.is_empty() {
        read_row(&table, format, wanted)
    } else {
        read_column(&table, format, wanted)
    }
}

fn check_is_text(path: &Path, text: &str) -> Result<()> {
    let file = path.display();
    let is_binary = |byte: u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    match text.bytes().position(is_binary) {
        Some(at) => {
            let line = 1 + text[..at].matches('\n').count();
            Err(Error::input(
                format!(
                    "{file} is in no format that deeplane knows: line {line} holds binary data"
                ),
                "for raw samples give their type, such as --format i16; else save the capture again",
            ))
        }
        None if text.trim().is_empty() => Err(Error::input(format!("{file} is empty"), SAVE_AGAIN)),
        None => Ok(()),
    }
}

fn read_column(table: &Table, format: Format, wanted: Option<&str>) -> Result<Capture> {
    let rows = table.rows().count();
    values::check_complete(table, rows)?;
    let roles = columns::roles(table);
    let signal = choose(table.path, "column", &columns::named(table, &roles), wanted)?;
    let spans_screen = columns::spans_screen(table);
    // Signals side by side may differ in length, as what was sent and what was received do.
    let may_end_early =
        spans_screen || roles.iter().filter(|&&role| role == Role::Signal).count() > 1;
    let filled = || table.column(signal).zip(0..).filter(|((_, cell), _)| !cell.is_empty());
    let first = spans_screen.then(|| filled().next()).flatten().map_or(0, |(_, row)| row);
    let length = may_end_early.then(|| filled().last()).flatten().map_or(rows, |(_, row)| row + 1);
    if length + 1 == rows && table.unfinished_line().is_some() {
        return Err(table.cut_short());
    }
    let cells = || table.column(signal).take(length).skip(first);
    let (name, values) = samples(table, &table.headings[signal], format, cells)?;
    let time = columns::time_of(&roles, signal);
    let pairs = Pairs::of(table, time, &values).filter(|_| values.len() == length - first);
    let rate = columns::sample_rate_hz(table, time.map(|time| roles[time]), pairs.is_some())?;
    let doubt = rate.is_none().then(|| columns::unknown_unit(table, &roles)).flatten();
    let Some(pairs) = pairs else {
        return Ok(Capture::from_values(name, rate, values).with_warnings(doubt));
    };
    let (values, warning) = pairs.join(table, &values)?;
    let capture = Capture::from_values(format!("{name}, {}", pairs.name()), rate, values);
    Ok(capture.with_warnings(doubt).with_warnings([warning]))
}

/// Reads samples that lie side by side in one line.
fn read_row(table: &Table, format: Format, wanted: Option<&str>) -> Result<Capture> {
    let (line, row) = table.rows().next().unwrap_or_default();
    if wanted.is_some_and(|wanted| wanted != "1") {
        return Err(table.fault(
            line,
            "is the only row, so it is the signal",
            "leave out --column",
        ));
    }
    let row = row.trim_end_matches(|end| end != '"' && dialect::is_divider(end));
    let cells = || table.separator.split(row).skip(table.anchor).map(|cell| (line, cell));
    values::check_complete(table, cells().count())?;
    let (name, values) = samples(table, &Heading::default(), format, cells)?;
    Ok(Capture::from_values(name, table.settings.sample_rate_hz().map(time::tidy), values))
}

/// A description of the format, and the samples.
fn samples<'a, Cells: Iterator<Item = (usize, &'a str)>>(
    table: &Table,
    heading: &Heading,
    format: Format,
    cells: impl Fn() -> Cells,
) -> Result<(String, Vec<f64>)> {
    let bus = Bus::of(table, heading, format, cells().map(|(_, cell)| cell))?;
    let values = values::read(table, bus.as_ref(), cells())?;
    let kind = if columns::is_ila(table) { "Vivado ILA text" } else { "text" };
    Ok((bus.map_or(kind.into(), |bus| format!("{kind}, {bus}")), values))
}
