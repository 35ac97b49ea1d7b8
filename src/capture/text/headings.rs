//! What the rows above the samples call each column.

use super::cell;
use super::columns::is_time;
use super::dialect::{self, Separator};
use super::settings::Key;
use super::table::{COLUMNS, filled};
use super::units::{self, OPENING};

/// Comment markers that scripts and simulators put before a row of column names.
const MARKS: [char; 10] = ['#', '%', '!', '/', ';', '*', '$', '@', '＃', '％'];
/// The most lines between the names and the samples.
const REMARKS: usize = 16;

/// What the rows above a column say of it. Any of it may be empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct Heading<'a> {
    pub name: &'a str,
    pub unit: &'a str,
    pub radix: &'a str,
}

/// Reads the rows of names, units and radices from the lines `above` samples of `width` columns. A
/// row with fewer cells than `values`, the columns up to the last sample, is taken for a title.
pub fn read<'a>(
    above: &[&'a str],
    separator: Separator,
    width: usize,
    values: usize,
) -> Vec<Heading<'a>> {
    let is_filler = |c: char| dialect::is_divider(c) || MARKS.contains(&c) || "-=".contains(c);
    let lines = above.iter().rev().filter(|line| !line.chars().all(is_filler));
    let mut rows = lines.map(|line| unmarked(line, separator, width)).peekable();
    let is_radices =
        |row: &Vec<&str>| row.iter().any(|cell| cell.to_lowercase().starts_with("radix -"));
    let radices = rows.next_if(is_radices).unwrap_or_default();
    let spans = |row: &Vec<&str>| {
        let is_setting = row.first().is_some_and(|cell| Key::of(cell).is_some());
        !is_setting && (row.len() == values || row.len() > values && separator != Separator::Spaces)
    };
    let is_units =
        |row: &Vec<&str>| spans(row) && row[..values].iter().all(|cell| units::is_unit(cell));
    let units = rows.next_if(is_units).unwrap_or_default();
    // Remarks may stand between the samples and a row of names that is known by its time column.
    let is_titles = |row: &Vec<&str>| {
        let time = Heading { name: row.first().unwrap_or(&""), ..Heading::default() };
        values > 1 && spans(row) && is_time(&time) && row[1..].iter().all(|it| cell::is_word(it))
    };
    let names = rows.next_if(spans).or_else(|| rows.take(REMARKS).find(is_titles));
    let names = names.unwrap_or_else(|| units.clone());
    let at = |row: &[&'a str], column: usize| row.get(column).copied().unwrap_or("");
    let heading = |column| Heading {
        name: at(&names, column),
        unit: units::unit_in(at(&units, column)),
        radix: at(&radices, column).rsplit(' ').next().unwrap_or(""),
    };
    (0..width).map(heading).collect()
}

/// The cells of a row of names, without its comment marker. A marker in a cell of its own, such
/// as `#` above row numbers, counts as a heading only if the samples have a column for it.
fn unmarked(line: &str, separator: Separator, width: usize) -> Vec<&str> {
    let start = line.trim_start();
    let start = start.strip_prefix("--").unwrap_or(start);
    let is_marked = start.len() < line.trim_start().len()
        || start.trim_start_matches(['"', '\'']).starts_with(MARKS);
    if !is_marked {
        return labels(line, separator);
    }
    let text = start.trim_start_matches(MARKS);
    let mut cells = labels(if separator == Separator::Spaces { text } else { start }, separator);
    if let Some(first) = cells.first_mut() {
        *first = first.trim_start_matches(MARKS).trim_start_matches(dialect::is_divider);
    }
    let empty = cells.iter().take_while(|cell| cell.is_empty()).count();
    cells.drain(..empty.min(cells.len().saturating_sub(width)));
    if cells.len() >= width {
        return cells;
    }
    // A script's header is free text, which need not use the samples' separator.
    let text = text.trim_start_matches(dialect::is_divider);
    let mut others = Separator::ALL.into_iter().map(|other| labels(text, other));
    others.find(|other| other.len() == width).unwrap_or(cells)
}

/// The cells of a row of names. Between spaces, a unit in brackets stays with its name.
fn labels(line: &str, separator: Separator) -> Vec<&str> {
    if separator != Separator::Spaces || line.contains('"') {
        return filled(line, separator);
    }
    let (mut labels, mut rest) = (Vec::new(), line.trim());
    while !rest.is_empty() && labels.len() <= COLUMNS {
        let word_end = |text: &str| text.find(char::is_whitespace).unwrap_or(text.len());
        let mut end = word_end(rest);
        let next = rest[end..].trim_start();
        if next.starts_with(OPENING) && !rest.starts_with(OPENING) {
            end = rest.len() - next.len() + word_end(next);
        }
        labels.push(&rest[..end]);
        rest = rest[end..].trim_start();
    }
    labels
}
