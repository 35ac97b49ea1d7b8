//! The settings that an instrument writes above or beside its samples.

use super::cell;
use super::dialect::{self, Separator};
use super::pairs::Pairs;
use super::units::{OPENING, hertz, plain, seconds, unit_in};

/// The settings that matter to a reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Interval,
    Rate,
    Length,
    Gating,
    /// The kind of record.
    Kind,
    /// Any setting that only an I/Q record has.
    Iq,
}

impl Key {
    /// The setting that a label names, in any case and spacing, and with any unit in brackets.
    pub fn of(label: &str) -> Option<Self> {
        let name = label.split(OPENING).next().unwrap_or(label);
        let name: String = plain(name).chars().filter(char::is_ascii_alphanumeric).collect();
        match name.as_str() {
            "sampleinterval" | "samplinginterval" | "sampleperiod" | "samplingperiod" | "xinc"
            | "xincrement" | "increment" | "hresolution" | "dt" | "deltat" => Some(Self::Interval),
            "samplerate" | "samplingrate" | "samplingfrequency" | "fs" => Some(Self::Rate),
            "recordlength" | "points" => Some(Self::Length),
            "gating" => Some(Self::Gating),
            "pointformat" | "waveformtype" => Some(Self::Kind),
            "iqcenterfrequency" | "iqfftlength" | "iqrbw" | "iqspan" | "iqwindowtype"
            | "iqsamplerate" => Some(Self::Iq),
            _ => None,
        }
    }
}

/// Whether a row's cell stands right after a known setting's label.
pub fn follows_label(cells: &[&str], column: usize) -> bool {
    let key = |places: usize| Key::of(cells.get(column.checked_sub(places)?)?);
    // In `Record Length,500,Points`, the last word is a unit.
    key(1).is_some() && !(key(1) == Some(Key::Length) && key(3) == key(1))
}

#[derive(Debug, Default)]
pub struct Settings {
    interval_s: Option<f64>,
    rate_hz: Option<f64>,
    length: Option<f64>,
    /// Only a part of the record was saved, so its length says nothing of the file.
    is_gated: bool,
    pub pairs: Option<Pairs>,
}

impl Settings {
    /// Reads `label, value[, unit]` anywhere in a line, `label: value`, and a label with its
    /// value in the cell below. The first `above` of the `lines` precede the samples.
    pub fn read(lines: &[&str], above: usize, separator: Separator) -> Self {
        let mut settings = Self::default();
        for (index, line) in lines.iter().enumerate() {
            let line = dialect::comment(line).unwrap_or(line);
            if let Some((label, value)) = line.split_once([':', '=', ',', ';', '：']) {
                let value = value.trim_matches(dialect::is_divider);
                settings.note(label.trim_matches(dialect::is_divider), value, "");
            }
            let cells: Vec<&str> = separator.split(line).take(super::table::COLUMNS).collect();
            let below = lines[..above].get(index + 1).copied().unwrap_or_default();
            for (column, label) in cells.iter().enumerate() {
                if Key::of(label).is_some() {
                    let after = |places: usize| cells.get(column + places).copied().unwrap_or("");
                    settings.note(label, after(1), after(2));
                    settings.note(label, separator.split(below).nth(column).unwrap_or(""), "");
                }
            }
        }
        settings
    }

    /// Reads the unlabelled header of a Tektronix export for MATLAB or Mathcad: the record length,
    /// the sample interval, and two or three trigger values. Also returns its number of lines.
    pub fn unlabelled(text: &str) -> Option<(Self, usize)> {
        let mut lines = text.lines().map(str::trim);
        let length: usize = lines.next()?.parse().ok()?;
        let interval = cell::number(lines.next()?).filter(|&value| value > 0.0 && value < 1e-3)?;
        let count = text.trim_end().lines().count().checked_sub(length)?;
        let settings = Self { interval_s: Some(interval), ..Self::default() };
        (length > count && (4..=5).contains(&count)).then_some((settings, count))
    }

    /// The interval wins over the rate, since an interpolating scope states its converter's rate.
    pub fn sample_rate_hz(&self) -> Option<f64> {
        self.interval_s.map(f64::recip).or(self.rate_hz)
    }

    /// How many rows the file should have.
    pub fn length(&self) -> Option<usize> {
        self.length.filter(|_| !self.is_gated).map(|length| length as usize)
    }

    /// Keeps the first readable value of each setting.
    fn note(&mut self, label: &str, value: &str, unit: &str) {
        let (setting, scale): (_, fn(&str) -> Option<f64>) = match Key::of(label) {
            Some(Key::Interval) => (&mut self.interval_s, seconds),
            Some(Key::Rate) => (&mut self.rate_hz, hertz),
            Some(Key::Length) => (&mut self.length, |_| None),
            Some(Key::Gating) => {
                let is_whole = value.starts_with("0.0%") && value.contains("100");
                self.is_gated |= value.contains('%') && !is_whole;
                return;
            }
            Some(key @ (Key::Kind | Key::Iq)) => {
                self.pairs = match plain(value).as_str() {
                    kind if kind == "iq" || key == Key::Iq => Some(Pairs::Iq),
                    "env" | "envelope" => Some(Pairs::MinMax),
                    _ => self.pairs,
                };
                return;
            }
            None => return,
        };
        let digits = value.trim_end_matches(|end: char| end.is_alphabetic() || end == '/');
        let scale = match &value[digits.len()..] {
            "" => scale(unit).or_else(|| scale(unit_in(label))).or(Some(1.0)),
            attached => scale(attached),
        };
        let value = cell::number(digits.trim()).zip(scale).map(|(value, scale)| value * scale);
        *setting = setting.or(value.filter(|&value| value > 0.0 && cell::is_measured(value)));
    }
}
