//! Where the table starts in a text, and what its columns are called.

use std::fmt::Display;
use std::path::Path;

use super::cell;
use super::dialect::{self, LoneComma, Separator};
use super::headings::{self, Heading};
use super::settings::{self, Settings};
use crate::capture::SAVE_AGAIN;
use crate::error::{Error, Result};

/// The most columns in a table.
pub const COLUMNS: usize = 4096;
/// The most lines above the samples.
pub const PREAMBLE_LINES: usize = 10_000;
/// The first rows, in which settings are sought and by which columns are judged.
const HEAD_ROWS: usize = 64;

/// A text seen as rows and columns. Cells are split off anew on each pass, and never stored.
pub struct Table<'a> {
    pub path: &'a Path,
    pub separator: Separator,
    pub settings: Settings,
    /// One for each column; none if the samples lie in a single row.
    pub headings: Vec<Heading<'a>>,
    /// The cells of the first rows.
    pub head: Vec<Vec<&'a str>>,
    /// The first column of values.
    pub anchor: usize,
    text: &'a str,
    lines_above: usize,
}

impl<'a> Table<'a> {
    /// Finds the table. `wants_column` settles whether `12,5` is two cells, if nothing else does.
    pub fn find(path: &'a Path, text: &'a str, wants_column: bool) -> Result<Self> {
        let no_samples = || {
            let cause = format!("{} holds no samples: it has no rows of numbers", path.display());
            Error::input(cause, "save the waveform as plain numbers, one row for each sample")
        };
        let typical = dialect::typical_lines(text);
        let separator = separator(path, text, &typical, wants_column)?;
        let model = Model::of(&typical, separator).ok_or_else(no_samples)?;
        let (settings, lines_above) = Settings::unlabelled(text).unzip();
        let lines_above = lines_above.or_else(|| model.first_row(text)).ok_or_else(no_samples)?;
        let top: Vec<&str> = text.lines().take(lines_above + HEAD_ROWS).collect();
        let mut table = Self {
            path,
            separator,
            settings: settings.unwrap_or_else(|| Settings::read(&top, lines_above, separator)),
            headings: Vec::new(),
            head: Vec::new(),
            anchor: model.anchor,
            text,
            lines_above,
        };
        table.head = table.rows().take(HEAD_ROWS).map(|row| filled(row.1, separator)).collect();
        let width = table.head.iter().map(Vec::len).max().unwrap_or(0);
        let headings = headings::read(&top[..lines_above], separator, width, model.width);
        if table.head.len() > 1 || headings.iter().any(|heading| !heading.name.is_empty()) {
            table.headings = headings;
        }
        if table.headings.len() > COLUMNS {
            let cause = format!("{} has more than the limit of {COLUMNS} columns", path.display());
            return Err(Error::input(cause, "save one row for each sample, or a single row"));
        }
        Ok(table)
    }

    /// Each row of samples, with its line number.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let lines = (1..).zip(self.text.lines()).skip(self.lines_above);
        lines.filter(|(_, line)| dialect::has_content(line))
    }

    /// Each cell of a column, with its line number. A row that is too short gives an empty cell.
    pub fn column(&self, index: usize) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let separator = self.separator;
        self.rows().map(move |(line, row)| (line, separator.split(row).nth(index).unwrap_or("")))
    }

    /// The last line, if no line end follows it.
    pub fn unfinished_line(&self) -> Option<&'a str> {
        self.text.rsplit('\n').next().filter(|line| dialect::has_content(line))
    }

    /// An error about one line; `fault` continues the sentence "line 7 of FILE".
    pub fn fault(&self, line: usize, fault: impl Display, fix: &str) -> Error {
        Error::input(format!("line {line} of {} {fault}", self.path.display()), fix)
    }

    /// The error for a file that ends within a row.
    pub fn cut_short(&self) -> Error {
        self.fault(self.text.lines().count(), "is cut short: the file is truncated", SAVE_AGAIN)
    }
}

fn separator(path: &Path, text: &str, typical: &[&str], wants_column: bool) -> Result<Separator> {
    let separator = Separator::of(typical);
    let is_row = |line: &&str| cell::number(line.trim()).is_some();
    let above = text.lines().take(PREAMBLE_LINES).take_while(|line| !is_row(line));
    let heading = above.filter(|line| !line.trim().is_empty()).last();
    let rows: Vec<&str> = typical.iter().copied().filter(is_row).collect();
    match dialect::lone_comma(&rows, heading).filter(|_| separator == Separator::Tab) {
        Some(LoneComma::Unclear) if !wants_column => Err(Error::input(
            format!(
                "the comma in rows such as {} of {} could be a decimal mark or a separator",
                cell::quoted(rows[0].trim()),
                path.display()
            ),
            "for two columns, choose one with --column; for one, save it with decimal points",
        )),
        Some(LoneComma::Separates | LoneComma::Unclear) => Ok(Separator::Comma),
        Some(LoneComma::Decimal) | None => Ok(separator),
    }
}

/// A line's cells without the empty ones at its end, and at most one past the limit.
pub fn filled(line: &str, separator: Separator) -> Vec<&str> {
    let mut cells: Vec<&str> = separator.split(line).take(COLUMNS + 1).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// A typical row from the end of the file. The first line that resembles it starts the table.
struct Model<'a> {
    separator: Separator,
    cells: Vec<&'a str>,
    anchor: usize,
    /// The cells up to the last value.
    width: usize,
}

impl<'a> Model<'a> {
    /// Takes the median of a few rows, so that a damaged one does not mislead.
    fn of(typical: &[&'a str], separator: Separator) -> Option<Self> {
        let models = typical.iter().take(5).filter_map(|line| {
            let cells = filled(line, separator);
            let anchor = (0..cells.len()).find(|&column| is_sample(&cells, column))?;
            let width = 1 + (0..cells.len()).rfind(|&column| is_sample(&cells, column))?;
            Some(Self { separator, cells, anchor, width })
        });
        let mut models: Vec<Self> = models.collect();
        models.sort_by_key(|model| (model.anchor, std::cmp::Reverse(model.width)));
        let median = models.len().checked_sub(1)? / 2;
        Some(models.swap_remove(median))
    }

    /// The index of the table's first line.
    fn first_row(&self, text: &str) -> Option<usize> {
        let lines = text.lines().take(PREAMBLE_LINES).enumerate();
        let mut lines = lines.filter(|(_, line)| dialect::has_content(line)).peekable();
        loop {
            let (index, line) = lines.find(|(_, line)| self.fits(line))?;
            // A title may be a number, but then it is narrower than a row, and no row follows.
            let is_narrow = filled(line, self.separator).len() < self.width;
            if !is_narrow || lines.peek().is_none_or(|(_, next)| self.fits(next)) {
                return Some(self.damaged_row_before(text, index).unwrap_or(index));
            }
        }
    }

    /// The line before `index`, if it is the first row of samples with one value damaged. It would
    /// otherwise be taken for the column names, and both its sample and their units would be lost.
    fn damaged_row_before(&self, text: &str, index: usize) -> Option<usize> {
        let mut lines =
            text.lines().skip(index.checked_sub(2)?).map(|it| filled(it, self.separator));
        let (names, row) = (lines.next()?, lines.next()?);
        let is_sample = |cell: &&str| cell.contains(['.', ',']) && cell::number(cell).is_some();
        let is_damaged = self.anchor == 0
            && self.width > 1
            && names.len().min(row.len()) >= self.width
            && !names.iter().any(|name| cell::number(name).is_some())
            && (row[0].is_empty()
                || row[0].contains(|c: char| c.is_numeric()) && row[0].contains('.'))
            && row.iter().copied().filter(is_sample).count() + 1 >= self.width;
        is_damaged.then_some(index - 1)
    }

    fn fits(&self, line: &str) -> bool {
        let cells = filled(line, self.separator);
        if !is_sample(&cells, self.anchor) {
            return false;
        }
        let (cell, like) = (cells[self.anchor], self.cells[self.anchor]);
        // A name such as `A` or `B1` is hexadecimal too.
        let is_name = cell.starts_with(char::is_alphabetic)
            && !cell::is_missing(cell)
            && (cell.len() != like.len()
                || cell.len() < 3 && !cell::is_hex(like)
                || cell.len() < 2);
        let words = |cells: &[&str]| cells.iter().filter(|cell| cell::is_word(cell)).count();
        let is_prose = self.separator == Separator::Spaces && words(&cells) > words(&self.cells);
        let has_no_label = self.cells[0].starts_with(char::is_numeric)
            || self.anchor == 1 && self.cells[0].is_empty();
        let is_labelled = cell::is_word(cells[0]) && has_no_label;
        !(is_name || is_prose || is_labelled)
    }
}

/// Whether a cell holds a value that is not a known setting's.
fn is_sample(cells: &[&str], column: usize) -> bool {
    cells.get(column).is_some_and(|cell| cell::is_value(cell))
        && !settings::follows_label(cells, column)
}
