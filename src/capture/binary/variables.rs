//! From a file's named arrays to one signal: the choice, the sample rate and the scale.

use std::path::Path;

use super::number::Number;
use super::region::Region;
use super::series::Series;
use crate::capture::{Capture, Named, Selection, Source, choose, limits};
use crate::error::{Error, Result};

/// The most variables, fields and cells in a file.
pub const MOST_ENTRIES: usize = 100_000;
/// A cell or struct array with more elements than this is listed but not entered.
pub const MOST_CELLS: u64 = 1_000;
/// Nothing is listed below this depth of nesting.
pub const DEEPEST: usize = 16;
/// Beside a longer array, one with fewer values than this is taken for a setting.
const SHORTEST_SIGNAL: u64 = 16;

// Names are compared in lower case, without punctuation.
const INTERVALS: [&str; 7] =
    ["xinc", "xincrement", "sampleinterval", "samplinginterval", "sampleperiod", "tinterval", "dt"];
const RATES: [&str; 6] =
    ["fs", "fshz", "samplerate", "sampleratehz", "samplingrate", "samplingfrequency"];
const TIMES: [&str; 7] = ["t", "time", "times", "timeaxis", "timestamps", "seconds", "xdata"];

pub struct Variable {
    /// The path to it, with `/` after each group or struct.
    pub name: String,
    /// The dimensions, with the one that varies fastest last.
    pub shape: Vec<u64>,
    pub content: Content,
}

pub enum Content {
    /// `are_codes`: the type is an integer, so `YInc` and `YOrg`, if present, scale it to volts.
    Real {
        bytes: Region,
        number: Number,
        are_codes: bool,
    },
    Complex,
    /// What it is instead of an array of numbers, such as "text".
    Other(&'static str),
}

impl Content {
    pub fn real(bytes: Region, number: Number) -> Self {
        Self::Real { bytes, number, are_codes: number.is_integer() }
    }
}

/// The number of values in an array, or `u64::MAX` if that is more.
pub fn count(shape: &[u64]) -> u64 {
    shape.iter().fold(1, |count, &length| count.saturating_mul(length))
}

pub fn complex(subject: impl std::fmt::Display) -> Error {
    Error::input(
        format!("{subject} holds complex samples, and deeplane receives a real signal"),
        "save the real part, or the magnitude, on its own",
    )
}

impl Variable {
    /// The struct or group that holds it, and its own name in lower case without punctuation.
    fn place(&self) -> (&str, String) {
        place(&self.name)
    }

    fn is_vector(&self) -> bool {
        self.shape.iter().filter(|&&length| length > 1).count() <= 1
    }

    fn is_within(&self, group: &str) -> bool {
        let (name, group) = (format!("/{}", self.name.to_lowercase()), group.to_lowercase());
        ['/', '{', '('].iter().any(|opening| name.contains(&format!("/{group}{opening}")))
    }

    fn subject(&self, path: &Path) -> String {
        match self.name.as_str() {
            "" => path.display().to_string(),
            name => format!("`{}` in {}", name.replace(char::is_control, " "), path.display()),
        }
    }

    fn series(&self, path: &Path) -> Result<Series> {
        match &self.content {
            Content::Real { bytes, number, .. } => Series::new(bytes, *number, count(&self.shape)),
            Content::Complex => Err(complex(self.subject(path))),
            Content::Other(what) => Err(Error::input(
                format!("{} holds {what}, which deeplane does not read", self.subject(path)),
                "save the signal as a plain array of integers, singles or doubles",
            )),
        }
    }
}

fn place(name: &str) -> (&str, String) {
    let (scope, own) = name.rsplit_once('/').unwrap_or(("", name));
    (
        scope,
        own.chars().filter(|letter| letter.is_alphanumeric()).collect::<String>().to_lowercase(),
    )
}

/// The arrays and attributes found in a file.
pub struct Variables<'a> {
    path: &'a Path,
    arrays: Vec<Variable>,
    /// Scalar attributes of a group or an array, named `owner/attribute`.
    attributes: Vec<(String, f64)>,
    entries: usize,
}

impl<'a> Variables<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self { path, arrays: Vec::new(), attributes: Vec::new(), entries: 0 }
    }

    pub fn push(&mut self, name: String, shape: Vec<u64>, content: Content) {
        self.arrays.push(Variable { name, shape, content });
    }

    pub fn describe(&mut self, owner: &str, name: &str, value: f64) {
        self.attributes.push((format!("{owner}/{name}"), value));
    }

    /// Counts a step of the walk through a file, and ends a walk that is too long.
    pub fn visit(&mut self) -> Result<()> {
        self.entries += 1;
        if self.entries <= MOST_ENTRIES {
            return Ok(());
        }
        let file = self.path.display();
        let cause = format!("{file} holds more than the limit of {MOST_ENTRIES} variables");
        Err(Error::input(cause, "save the signal in a file of its own"))
    }

    /// The signal that the selection names, or else the only plausible one.
    pub fn capture(&self, format: &str, selection: &Selection) -> Result<Capture> {
        let (variable, column) = (selection.variable.as_deref(), selection.column.as_deref());
        let (variable, column) = match &self.arrays[..] {
            [] => {
                let cause = format!("{} holds no samples", self.path.display());
                return Err(Error::input(cause, crate::capture::SAVE_AGAIN));
            }
            [only] if only.name.is_empty() => (only, column.or(variable)),
            // A scope's channels are separate arrays, which either flag may name.
            all if variable.is_none() && all.iter().all(Variable::is_vector) => {
                (self.choose(column)?, None)
            }
            _ => (self.choose(variable)?, column),
        };
        let (mut series, step) = self.column(variable, column)?;
        limits::check_samples(self.path, series.len() as u64)?;
        if let Content::Real { are_codes: true, .. } = variable.content
            && let [gain, ..] = self.settings(variable, &["yinc"])?[..]
        {
            let offset = self.settings(variable, &["yorg"])?.first().copied();
            series = series.scaled(gain, offset.unwrap_or(0.0));
        }
        let rate = self.sample_rate(variable, series.len(), step)?;
        let format = match variable.name.as_str() {
            "" => format.to_owned(),
            name => format!("{format}, `{}`", name.replace(char::is_control, " ")),
        };
        Ok(Capture::from_source(format, rate, series))
    }

    /// `wanted` may also be a struct or a group with one signal in it, or a path in MATLAB's form.
    fn choose(&self, wanted: Option<&str>) -> Result<&Variable> {
        let is_a_name = |wanted: &str| self.arrays.iter().any(|array| array.name == wanted);
        let is_a_group = |wanted: &str| self.arrays.iter().any(|array| array.is_within(wanted));
        let wanted = wanted.map(|wanted| {
            let (wanted, path) = (wanted.trim().trim_matches('/'), wanted.replace('.', "/"));
            if is_a_name(&path) || is_a_group(&path) { path } else { wanted.to_owned() }
        });
        let group = wanted.as_deref().filter(|wanted| !is_a_name(wanted) && is_a_group(wanted));
        let length = |array: &Variable| match array.content {
            Content::Other(_) => 0,
            _ if group.is_some_and(|group| !array.is_within(group)) => 0,
            _ if TIMES.contains(&array.place().1.as_str()) => 0,
            _ => count(&array.shape),
        };
        let longest = self.arrays.iter().map(length).max().unwrap_or(0);
        let shortest = if longest < SHORTEST_SIGNAL { 2 } else { SHORTEST_SIGNAL };
        let named = |array: &Variable| Named {
            name: array.name.clone(),
            plausible: self.arrays.len() == 1 || length(array) >= shortest,
        };
        let entries: Vec<Named> = self.arrays.iter().map(named).collect();
        let wanted = wanted.as_deref().filter(|_| group.is_none());
        Ok(&self.arrays[choose(self.path, "variable", &entries, wanted)?])
    }

    /// One channel of an array, and the step of the array's time column if it has one.
    /// Time runs along a matrix's longer side.
    fn column(&self, array: &Variable, wanted: Option<&str>) -> Result<(Series, Option<f64>)> {
        let all = array.series(self.path)?;
        let sides: Vec<u64> = array.shape.iter().copied().filter(|&side| side != 1).collect();
        let (channels, are_interleaved) = match sides[..] {
            _ if all.len() == 0 => (1, true),
            [] | [_] => (1, true),
            [slow, fast] if slow != fast => (slow.min(fast) as usize, slow > fast),
            _ => {
                let sides: Vec<String> = sides.iter().map(u64::to_string).collect();
                let (subject, sides) = (array.subject(self.path), sides.join(" by "));
                let cause = format!("{subject} is {sides}, so the direction of time is unclear");
                return Err(Error::input(cause, "save the signal as a vector"));
            }
        };
        let channel = |index| match are_interleaved {
            true => all.interleaved(index, channels),
            false => all.consecutive(index, channels),
        };
        let step = if channels > 1 { channel(0).even_step()? } else { None };
        let named = |index| match step {
            Some(_) if index == 0 => Named { name: "time".into(), plausible: false },
            _ => Named { name: String::new(), plausible: true },
        };
        let entries: Vec<Named> = (0..channels).map(named).collect();
        Ok((channel(choose(self.path, "column", &entries, wanted)?), step))
    }

    /// The rate that the settings agree on, or else that of a time axis in seconds.
    fn sample_rate(&self, array: &Variable, len: usize, step: Option<f64>) -> Result<Option<f64>> {
        let mut rates = self.settings(array, &RATES)?;
        rates.extend(self.settings(array, &INTERVALS)?.into_iter().map(rate_of));
        if let Some(&rate) = rates.first() {
            return Ok(rates.iter().all(|other| (other / rate - 1.0).abs() < 1e-6).then_some(rate));
        }
        let is_axis = |other: &&Variable| {
            let (scope, name) = other.place();
            matches!(other.content, Content::Real { .. })
                && count(&other.shape) == len as u64
                && scope == array.place().0
                && TIMES.contains(&name.as_str())
        };
        let step = match self.arrays.iter().find(is_axis) {
            Some(axis) if step.is_none() => axis.series(self.path)?.even_step()?,
            _ => step,
        };
        // A step of 1 or more is taken for a sample index, or a unit other than seconds.
        Ok(step.filter(|&step| step < 1.0).map(rate_of))
    }

    /// The scalars with one of `names`, from the innermost scope that has any, the array's first.
    fn settings(&self, array: &Variable, names: &[&str]) -> Result<Vec<f64>> {
        let mut scope = array.name.as_str();
        loop {
            let fits = |name: &str| {
                let (owner, name) = place(name);
                owner == scope && names.contains(&name.as_str())
            };
            let attributes = self.attributes.iter().filter(|(name, _)| fits(name));
            let mut found: Vec<f64> = attributes.map(|&(_, value)| value).collect();
            for other in self.arrays.iter().filter(|other| count(&other.shape) == 1) {
                if matches!(other.content, Content::Real { .. }) && fits(&other.name) {
                    found.push(other.series(self.path)?.value(0)?);
                }
            }
            if !found.is_empty() || scope.is_empty() {
                return Ok(found);
            }
            scope = place(scope).0;
        }
    }
}

/// The reciprocal, to twelve digits, so that 40 ps gives 25 GSa/s exactly.
pub fn rate_of(interval: f64) -> f64 {
    format!("{:.11e}", interval.recip()).parse().unwrap_or(f64::NAN)
}
