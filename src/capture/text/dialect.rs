//! How a file's lines divide into cells.

use super::cell;

/// How many lines, from the end of the file, are used to detect the separator.
const JUDGED_LINES: usize = 256;
/// The characters of each that are looked at.
const JUDGED_CHARACTERS: usize = 4096;

/// The separator of cells. The earlier variant wins a tie, so a single column counts as `Tab`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Tab,
    Semicolon,
    Comma,
    Bar,
    Spaces,
}

impl Separator {
    pub const ALL: [Self; 5] = [Self::Tab, Self::Semicolon, Self::Comma, Self::Bar, Self::Spaces];

    /// The separator under which most digits of the `lines` fall into cells that are values.
    pub fn of(lines: &[&str]) -> Self {
        let score = |separator: &Self| -> usize {
            let cells = lines.iter().flat_map(|line| separator.split(line));
            let values = cells.filter(|cell| cell::is_value(cell));
            values.map(|cell| cell.bytes().filter(u8::is_ascii_alphanumeric).count()).sum()
        };
        Self::ALL.into_iter().rev().max_by_key(score).unwrap_or(Self::Tab)
    }

    /// The cells of a line, without their quotes and padding.
    pub fn split(self, line: &str) -> impl Iterator<Item = &str> {
        let mut in_quotes = false;
        let divides = move |character: char| {
            in_quotes ^= character == '"';
            !in_quotes
                && match self {
                    Self::Tab => character == '\t',
                    Self::Semicolon => character == ';',
                    Self::Comma => character == ',',
                    Self::Bar => character == '|',
                    Self::Spaces => character.is_whitespace(),
                }
        };
        let cells =
            line.split(divides).filter(move |cell| self != Self::Spaces || !cell.is_empty());
        cells.map(|cell| cell.trim_matches(is_padding))
    }
}

fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '"' | '\'' | '\u{feff}' | '\u{200b}')
}

/// Whether a character could stand between cells in any dialect.
pub fn is_divider(character: char) -> bool {
    is_padding(character) || matches!(character, ',' | ';' | '|')
}

/// The text after the comment marker, if the line is a comment.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let text = line.strip_prefix(['#', '%', '!']).or_else(|| line.strip_prefix("//"))?;
    (!line.split(is_divider).next().is_some_and(cell::is_missing)).then_some(text)
}

/// Whether a line is neither blank nor a comment.
pub fn has_content(line: &str) -> bool {
    !line.chars().all(is_divider) && comment(line).is_none()
}

/// The starts of the last lines that are mostly values, the last first. Titles and settings are
/// left out, since they often follow other rules than the table does.
pub fn typical_lines(text: &str) -> Vec<&str> {
    let with_surplus = |least: isize| -> Vec<&str> {
        let lines = text.lines().rev().filter(|line| has_content(line)).take(JUDGED_LINES);
        let starts = lines.map(|line| {
            line.char_indices().nth(JUDGED_CHARACTERS).map_or(line, |(end, _)| &line[..end])
        });
        starts.filter(|line| surplus_of_values(line).is_some_and(|more| more >= least)).collect()
    };
    Some(with_surplus(1))
        .filter(|lines| !lines.is_empty())
        .unwrap_or_else(|| with_surplus(isize::MIN))
}

/// How many more values than words a line has, if it has any.
fn surplus_of_values(line: &str) -> Option<isize> {
    let count = |test: fn(&str) -> bool| line.split(is_divider).filter(|part| test(part)).count();
    let values = count(cell::is_value);
    (values > 0).then(|| values as isize - count(cell::is_word) as isize)
}

/// What the comma means in lines such as `12,5`.
#[derive(Debug, PartialEq, Eq)]
pub enum LoneComma {
    Decimal,
    Separates,
    Unclear,
}

/// Judges `lines` (the last first) that are each one number if the comma is a decimal mark, and
/// two if it is not. `None` if they are not of that kind.
pub fn lone_comma(lines: &[&str], heading: Option<&str>) -> Option<LoneComma> {
    let is_bare = |line: &&str| !line.trim().contains(['\t', '"']);
    let pairs = lines.iter().filter_map(|line| line.trim().split_once(','));
    let pairs: Vec<(&str, &str)> = pairs.collect();
    if pairs.is_empty() || !lines.iter().all(is_bare) {
        return None;
    }
    let is_fraction = |&(whole, rest): &(&str, &str)| {
        whole == "-0" || rest.len() > 1 && rest.starts_with('0') || rest.contains(['e', 'E'])
    };
    let wholes: Vec<Option<i32>> = pairs.iter().map(|pair| pair.0.parse().ok()).collect();
    let counts = |pair: &[Option<i32>]| pair[1].is_some_and(|low| low.checked_add(1) == pair[0]);
    let names = heading.map_or(0, |line| Separator::Comma.split(line).count());
    Some(if wholes.len() > 2 && wholes.windows(2).all(counts) {
        LoneComma::Separates
    } else if pairs.iter().any(is_fraction) || pairs.len() + 1 < lines.len() {
        LoneComma::Decimal
    } else if names == 2 {
        LoneComma::Separates
    } else {
        LoneComma::Unclear
    })
}
