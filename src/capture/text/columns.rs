//! Classifies columns as signals, time stamps or neither.

use super::headings::Heading;
use super::table::Table;
use super::time::{self, Spacing};
use super::{bus, cell, settings, units};
use crate::capture::Named;
use crate::error::{Error, Result};
use crate::warning::Warning;

/// The columns that the Vivado ILA puts before its probes.
const ILA_COLUMNS: [&str; 3] = ["Sample in Buffer", "Sample in Window", "TRIGGER"];
/// The first words of names that always mean time.
const TIME_NAMES: [&str; 13] = [
    "time",
    "times",
    "timestamp",
    "zeit",
    "temps",
    "tempo",
    "tiempo",
    "время",
    "时间",
    "時間",
    "시간",
    "second",
    "seconds",
];
/// The first words of names that mean an axis if the values rise evenly.
const AXIS_NAMES: [&str; 9] = ["", "t", "x", "n", "i", "index", "sample", "sequence", "point"];
/// With this many rows or more, an even rise is unlikely to be chance.
const RAMP_ROWS: usize = 16;
/// How far a stated rate may differ from that of the time stamps, beyond the error of their fit.
const RATE_TOLERANCE: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Signal,
    /// Time stamps: their spacing, and their unit in seconds.
    Time(Spacing, f64),
    /// An axis in a unit that is not known as one of time.
    Unscaled,
    /// Labels, settings, an index, markers or an ILA's bookkeeping.
    Other,
}

/// Whether the Vivado ILA wrote the table.
pub fn is_ila(table: &Table) -> bool {
    table.headings.iter().any(|heading| heading.name.eq_ignore_ascii_case(ILA_COLUMNS[0]))
}

/// Whether a Keysight scope wrote the table, leaving cells empty where its screen reaches past the
/// record.
pub fn spans_screen(table: &Table) -> bool {
    table.headings.first().is_some_and(|heading| heading.name.eq_ignore_ascii_case("x-axis"))
}

pub fn roles(table: &Table) -> Vec<Role> {
    let mut numeric: Vec<usize> =
        (0..table.headings.len()).filter(|&column| holds_samples(table, column)).collect();
    let mut roles = vec![Role::Other; table.headings.len()];
    if is_ila(table) {
        let name = |column: &usize| table.headings[*column].name;
        numeric
            .retain(|column| !ILA_COLUMNS.iter().any(|own| own.eq_ignore_ascii_case(name(column))));
        // If there is a bus, single-bit probes are taken for its handshake signals.
        if numeric.iter().any(|column| bus::width_in(name(column)).is_some()) {
            numeric.retain(|column| bus::width_in(name(column)).is_some());
        }
    }
    // Time stamps must not pass for the signal because the signal's column is unreadable.
    let has_time = table.headings.iter().any(is_time);
    let has_axes = (table.headings.len() > 1 || has_time) && !is_ila(table);
    for (place, &column) in numeric.iter().enumerate() {
        let axis = if has_axes { axis(table, column, place == 0) } else { None };
        roles[column] = axis.unwrap_or(Role::Signal);
    }
    if is_generator_import(table, &roles) {
        roles[1..].fill(Role::Other);
    }
    roles
}

/// The columns as they are offered to the user.
pub fn named(table: &Table, roles: &[Role]) -> Vec<Named> {
    let named = |(heading, role): (&Heading, &Role)| Named {
        name: heading.name.to_owned(),
        plausible: *role == Role::Signal,
    };
    table.headings.iter().zip(roles).map(named).collect()
}

/// The time column nearest to the left of the signal, or else to its right.
pub fn time_of(roles: &[Role], signal: usize) -> Option<usize> {
    let mut nearest_first = (0..signal).rev().chain(signal + 1..roles.len());
    nearest_first.find(|&column| matches!(roles[column], Role::Time(..)))
}

/// The sample rate from the settings, or else from `time`. If `is_paired`, two rows are a sample.
pub fn sample_rate_hz(table: &Table, time: Option<Role>, is_paired: bool) -> Result<Option<f64>> {
    let (mut stated, rows) = (table.settings.sample_rate_hz(), if is_paired { 2.0 } else { 1.0 });
    let rate = match (stated, time) {
        (_, Some(Role::Time(Spacing::Even { step, error }, unit))) => {
            let fitted = 1.0 / (step * unit);
            // The setting may count pairs, where the stamps count rows.
            stated = stated.map(|rate| if rate < 0.75 * fitted { rate * rows } else { rate });
            if let Some(stated) =
                stated.filter(|r| (fitted / r - 1.0).abs() > RATE_TOLERANCE + error)
            {
                let file = table.path.display();
                return Err(Error::input(
                    format!(
                        "the settings of {file} give {stated:.3e} Sa/s, but its time stamps {fitted:.3e}"
                    ),
                    "delete the setting or the time column, whichever is wrong",
                ));
            }
            stated.or(Some(fitted))
        }
        (None, Some(Role::Time(Spacing::BreaksAt(row), _))) => {
            let line = table.rows().nth(row).map_or(0, |(line, _)| line);
            let fix = "save one evenly sampled record, or delete the time column if it is wrong";
            return Err(table.fault(line, "breaks the even spacing of the time stamps", fix));
        }
        _ => stated,
    };
    Ok(rate.map(|rate| time::tidy(rate / rows)))
}

/// A warning of an axis that would give the rate, if its unit were known.
pub fn unknown_unit(table: &Table, roles: &[Role]) -> Option<Warning> {
    let name = table.headings[roles.iter().position(|&role| role == Role::Unscaled)?].name;
    Some(Warning::general(format!(
        "the column {} of {} is in no known unit of time, so it gives no sample rate",
        cell::quoted(name),
        table.path.display()
    )))
}

/// Whether a column's first rows hold values, other than those of settings beside the samples.
fn holds_samples(table: &Table, column: usize) -> bool {
    let cells = |column: usize| table.head.iter().map(move |row| *row.get(column).unwrap_or(&""));
    let is_setting = column.checked_sub(1).is_some_and(|left| {
        let has_gaps = cells(column).any(str::is_empty);
        table.head.iter().any(|row| settings::follows_label(row, column))
            || has_gaps && cells(left).next().is_some_and(cell::is_word)
    });
    let values = cells(column).filter(|cell| cell::is_value(cell)).count();
    !is_setting && values > 0 && 2 * values >= cells(column).filter(|cell| !cell.is_empty()).count()
}

fn first_word(name: &str) -> String {
    units::plain(name).chars().take_while(|letter| letter.is_alphabetic()).collect()
}

/// The heading's unit of time, in seconds. It may be joined to the name, as in `TimeNs`.
fn unit_of(heading: &Heading) -> Option<f64> {
    let word = first_word(heading.name);
    let joined = TIME_NAMES.iter().filter_map(|name| word.strip_prefix(name));
    // Without a word for time, `min` names a minimum.
    let is_unit = |unit: &&str| !unit.eq_ignore_ascii_case("min") || says_time(heading.name);
    let units = [heading.unit, units::unit_in(heading.name)].into_iter().filter(is_unit);
    units.chain(joined.filter(|unit| *unit != "s")).find_map(units::seconds)
}

fn says_time(name: &str) -> bool {
    let word = first_word(name);
    word == "t" || TIME_NAMES.contains(&word.as_str())
}

/// `Time`, `t_ns`, `in s`, `Delay (ps)` and any name above a unit of time; but not `Time domain
/// signal`.
pub fn is_time(heading: &Heading) -> bool {
    let (name, word) = (heading.name, first_word(heading.name));
    let is_bare = !name.chars().skip(word.chars().count()).any(char::is_alphabetic);
    let is_set_off = says_time(name) || name.contains(units::OPENING) || word == "in";
    is_bare && TIME_NAMES.contains(&word.as_str())
        || is_set_off && unit_of(heading).is_some()
        || units::seconds(heading.unit).is_some()
}

/// A column's values as far as they rise, and how they are spaced.
fn stamps(table: &Table, column: usize) -> (Vec<f64>, Spacing) {
    let mut stamps: Vec<f64> = Vec::new();
    for (row, (_, cell)) in table.column(column).take_while(|cell| !cell.1.is_empty()).enumerate() {
        match cell::number(cell).filter(|&stamp| cell::is_measured(stamp)) {
            Some(stamp) if stamps.last().is_none_or(|&last| last <= stamp) => stamps.push(stamp),
            _ => return (stamps, Spacing::BreaksAt(row)),
        }
    }
    let spacing = time::spacing(&stamps);
    (stamps, spacing)
}

/// The role of a column of time stamps or row numbers, if this is one.
fn axis(table: &Table, column: usize, is_first: bool) -> Option<Role> {
    let heading = &table.headings[column];
    let is_time = is_time(heading);
    // A name such as `s`, `sec` or `x/ns` is a unit of time only above values that rise.
    let unit = unit_of(heading);
    let has_axis_name = unit.is_some()
        || says_time(heading.name)
        || AXIS_NAMES.contains(&first_word(heading.name).as_str());
    let leads = is_first || !holds_samples(table, column - 1);
    // A few samples may rise evenly by chance, so only a first or axis-named column is tested.
    let is_long = table.head.len() >= RAMP_ROWS;
    let is_called_axis = has_axis_name && (leads || is_long && column == 1);
    if !(is_time || is_called_axis || is_first) {
        return None;
    }
    let (stamps, spacing) = stamps(table, column);
    let stated_unit = units::bracketed(heading.name).unwrap_or(heading.unit);
    let is_unscaled = unit.is_none() && stated_unit.contains(char::is_alphabetic);
    let time = Role::Time(spacing, unit.unwrap_or(1.0));
    let never_falls = || is_long && stamps.len() == table.rows().count();
    // Whole numbers without a unit are taken for an index, not for seconds.
    let counts = unit.is_none() && stamps.iter().all(|stamp| stamp.fract() == 0.0);
    let is_index = stamps.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    match spacing {
        Spacing::Even { .. } if counts && (is_time || is_index || is_long) => Some(Role::Other),
        Spacing::Even { .. } if is_unscaled && (is_time || is_called_axis) => Some(Role::Unscaled),
        _ if is_time => Some(time),
        Spacing::Even { .. } if is_called_axis && !counts => Some(time),
        Spacing::BreaksAt(_) if is_called_axis && unit.is_some() && never_falls() => Some(time),
        Spacing::Even { .. } if is_long => Some(Role::Other),
        // A scope may round stamps far from 0 until they hardly change. Use its stated rate.
        Spacing::TooCoarse if is_called_axis && !counts => {
            table.settings.sample_rate_hz().map(|_| Role::Other)
        }
        _ => None,
    }
}

/// Whether the table is a Tektronix generator's `value,marker1[,marker2]`.
fn is_generator_import(table: &Table, roles: &[Role]) -> bool {
    let is_marker = |column| table.column(column).all(|(_, cell)| matches!(cell, "0" | "1" | ""));
    let is_level = |(_, cell)| cell::number(cell).is_some_and(|value| value.abs() <= 1.0);
    matches!(roles, [Role::Signal, _] | [Role::Signal, _, _])
        && table.headings.iter().all(|heading| heading.name.is_empty())
        && (1..roles.len()).all(is_marker)
        && !is_marker(0)
        && table.column(0).all(is_level)
}
