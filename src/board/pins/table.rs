//! The pin map as a CSV file: the blank one, and reading one that was filled in.

use super::name::{self, Signal};
use super::vc707::Naming;
use super::{Entry, Fault, quoted};

const VERSION: u32 = 1;
const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// A map with a row for each signal and no pins.
pub fn blank() -> String {
    let mut text = format!(
        "# deeplane pin map, version {VERSION}\n\
         # Give each signal's FMC pair (such as LA07) from the FMC126's manual.\n\
         # Then generate again with --set board.pin_map=THIS_FILE\n\
         card_signal,fmc_signal,remark\n"
    );
    for signal in Signal::needed() {
        let core = |core: usize| name::CORES[core].to_uppercase();
        let meaning = match signal {
            Signal::Clock { core: index } => format!("core {} data clock", core(index)),
            Signal::Data { core: index, bit } => format!("core {} bit {bit}", core(index)),
            _ => "SYNC to the ADC".to_owned(),
        };
        let hint = match signal {
            Signal::Clock { core: 2 } => " (unconfirmed: SLAC's l2si-hsd suggests HA00)",
            Signal::Data { core: 1, bit: 1 } => " (unconfirmed: SLAC's l2si-hsd hints at LA19)",
            _ => "",
        };
        text += &format!("{signal},,{meaning}{hint}\n");
    }
    text
}

/// The indices of the columns that hold the signal and its pins.
struct Columns {
    signal: usize,
    pins: Vec<(usize, Naming)>,
}

impl Columns {
    fn headed(cells: &[&str]) -> Option<Self> {
        let (mut signal, mut pins) = (None, Vec::new());
        for (index, cell) in cells.iter().enumerate() {
            match name::words(cell).concat().as_str() {
                "cardsignal" => signal = Some(index),
                "signal" | "port" | "name" => signal = signal.or(Some(index)),
                "fmcsignal" | "fmc" | "pair" | "pin" => pins.push((index, Naming::Any)),
                "connectorpin" | "fmcpin" => pins.push((index, Naming::Connector)),
                "fpgapin" | "packagepin" => pins.push((index, Naming::Fpga)),
                _ => {}
            }
        }
        signal.filter(|_| !pins.is_empty()).map(|signal| Self { signal, pins })
    }
}

/// The pins that the rows give. Lines above the header row are ignored.
pub fn read(text: &str, faults: &mut Vec<Fault>) -> Vec<Entry> {
    if let Some((line, version)) = stated_version(text).filter(|found| found.1 != VERSION) {
        let cause = format!("this is a pin map of version {version}; deeplane reads {VERSION}");
        faults.push(Fault::at(line, cause));
        return Vec::new();
    }
    let rows = rows(text);
    let mut headers = rows.iter().enumerate();
    let header = headers.find_map(|(index, row)| Some((index + 1, Columns::headed(&row.1)?)));
    let (start, columns) =
        header.unwrap_or((0, Columns { signal: 0, pins: vec![(1, Naming::Any)] }));
    let mut entries = Vec::new();
    for (line, cells) in &rows[start..] {
        let cell = |index: usize| cells.get(index).copied().unwrap_or_default();
        let name = cell(columns.signal);
        if name.starts_with('#') || cell(0).starts_with('#') || Columns::headed(cells).is_some() {
            continue;
        }
        for &(column, naming) in columns.pins.iter().filter(|pin| !cell(pin.0).is_empty()) {
            match Entry::new(*line, name, cell(column), naming) {
                Some(entry) => entries.push(entry),
                None => {
                    let cause = format!("{} is not a signal of the FMC126", quoted(name));
                    faults.push(Fault::at(*line, cause));
                }
            }
        }
    }
    entries
}

fn stated_version(text: &str) -> Option<(usize, u32)> {
    text.lines().zip(1..).find_map(|(line, number)| {
        let words = name::words(line);
        let version =
            words.get(4).filter(|_| words[..4] == ["deeplane", "pin", "map", "version"])?;
        Some((number, version.parse().ok()?))
    })
}

/// Each row's first line and its cells, without quotes or padding. A quoted cell may span lines.
fn rows(text: &str) -> Vec<(usize, Vec<&str>)> {
    let is_padding =
        |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '\u{feff}' | '\u{200b}');
    let content = || text.lines().filter(|line| !line.starts_with('#'));
    let lines_with = |separator: &char| content().filter(|line| line.contains(*separator)).count();
    let separator = SEPARATORS.into_iter().rev().max_by_key(lines_with).unwrap_or(',');

    let (mut rows, mut cells) = (Vec::new(), Vec::new());
    let (mut start, mut first_line, mut line) = (0, 1, 1);
    let (mut is_quoted, mut in_quotes, mut is_empty) = (false, false, true);
    for (at, character) in text.char_indices().chain([(text.len(), '\n')]) {
        line += usize::from(character == '\n');
        is_quoted |= is_empty && character == '"';
        is_empty &= character == ' ';
        in_quotes ^= is_quoted && character == '"';
        if !in_quotes && (character == separator || character == '\n') {
            cells.push(text[start..at].trim_matches(is_padding));
            (start, is_quoted, is_empty) = (at + 1, false, true);
            if character == '\n' {
                rows.push((first_line, std::mem::take(&mut cells)));
                first_line = line;
            }
        }
    }
    rows
}
