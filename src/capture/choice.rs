//! Which of a file's variables or columns is the signal.

use std::path::Path;

use crate::error::{Error, Result};

/// The most names that a message lists.
const LISTED_NAMES: usize = 24;

/// Which signal to read from a capture file. The default suits a file that holds only one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The variable or HDF5 data set that holds the signal, by name or by number from 1.
    pub variable: Option<String>,
    /// The column or channel that holds the signal, by name or by number from 1 (SigMF: from 0).
    pub column: Option<String>,
    /// The sample type, where the file does not give it. For raw binary: `i8`, `i16`, `f32` and
    /// so on. For a bus in a text file: signed or unsigned with the bits of a sample (`s10`,
    /// `u12`), a radix (`hex`, `dec`, `oct`, `bin`), or both (`hex,s10`).
    pub format: Option<String>,
    /// One segment of a record that a scope took in several, from 1.
    pub segment: Option<usize>,
}

impl Selection {
    /// Refuses a segment that a file of so many `segments` does not have.
    pub(super) fn check_segment(&self, path: &Path, segments: usize) -> Result<()> {
        let Some(wanted) = self.segment.filter(|wanted| !(1..=segments).contains(wanted)) else {
            return Ok(());
        };
        let fix = match segments {
            1 => "leave out --segment: the record is in one piece".to_owned(),
            _ => format!("give --segment 1 to {segments}"),
        };
        Err(Error::input(format!("{} has no segment {wanted}", path.display()), fix))
    }
}

#[derive(Clone, Debug)]
pub struct Named {
    /// Its name in the file; empty if it has none.
    pub name: String,
    /// Whether it could be the signal. Others, such as time, are read only when asked for.
    pub plausible: bool,
}

/// The index of the entry that is `wanted`, by name or by number from 1, or else of the only
/// plausible one. `noun` is "variable" or "column", which is also the flag's name.
pub fn choose(path: &Path, noun: &str, entries: &[Named], wanted: Option<&str>) -> Result<usize> {
    let file = path.display();
    let all: Vec<usize> = (0..entries.len()).collect();
    let (cause, listed) = match wanted {
        Some(wanted) => match matches(entries, wanted.trim()) {
            found if found.len() == 1 => return Ok(found[0]),
            found if found.is_empty() => (format!("{file} has no {noun} `{wanted}`; it has"), all),
            found => (format!("`{wanted}` fits several {noun}s of {file}"), found),
        },
        None => match indices(entries, |entry| entry.plausible) {
            found if found.len() == 1 => return Ok(found[0]),
            found if found.is_empty() => {
                (format!("no {noun} of {file} looks like a signal; it has"), all)
            }
            found => (format!("several {noun}s of {file} could be the signal"), found),
        },
    };
    let fix = format!("choose one with --{noun}, by name or by number");
    Err(Error::input(format!("{cause}: {}", list(entries, &listed)), fix))
}

/// The entries that fit best: the exact name, then the number, then the name in any case, then
/// the name without its path and its unit or bit range.
fn matches(entries: &[Named], wanted: &str) -> Vec<usize> {
    let numbered =
        wanted.parse::<usize>().ok().filter(|number| (1..=entries.len()).contains(number));
    let is_short_form = |name: &str| {
        let stem = name.split(super::text::OPENING).next().unwrap_or(name);
        let stem = stem[..stem.to_ascii_lowercase().find(" in ").unwrap_or(stem.len())].trim();
        let forms = [name, stem].map(|form| form.rsplit('/').next().unwrap_or(form));
        forms.iter().chain([&stem]).any(|form| form.eq_ignore_ascii_case(wanted))
    };
    let tiers = [
        indices(entries, |entry| entry.name == wanted),
        numbered.map(|number| number - 1).into_iter().collect(),
        indices(entries, |entry| entry.name.eq_ignore_ascii_case(wanted)),
        indices(entries, |entry| is_short_form(&entry.name)),
    ];
    tiers.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
}

fn indices(entries: &[Named], fits: impl Fn(&Named) -> bool) -> Vec<usize> {
    (0..entries.len()).filter(|&index| fits(&entries[index])).collect()
}

fn list(entries: &[Named], listed: &[usize]) -> String {
    let describe = |&index: &usize| {
        let number = (index + 1).to_string();
        match entries[index].name.replace(char::is_control, " ") {
            name if name.is_empty() => number,
            // Omit the number if it is also a channel's name, since it would select that one.
            name if entries.iter().any(|entry| entry.name == number) => format!("`{name}`"),
            name => format!("{number} `{name}`"),
        }
    };
    let names: Vec<String> = listed.iter().take(LISTED_NAMES).map(describe).collect();
    match listed.len() - names.len() {
        _ if names.is_empty() => "none".into(),
        0 => names.join(", "),
        rest => format!("{} and {rest} more", names.join(", ")),
    }
}
