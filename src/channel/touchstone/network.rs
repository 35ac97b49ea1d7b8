//! The S-matrices of a Touchstone file, in version 1 or 2 of the IBIS Open Forum's specification.

use std::borrow::Cow;
use std::path::Path;

use rustfft::num_complex::Complex64;

use super::header::{self, EXPORT_AGAIN, Fault, Keywords, Options, Pair, Part};
use crate::error::{Error, Result};
use crate::keys::node::abridge;

const MOST_POINTS: usize = 200_001;
/// A two-port's noise parameters have this many numbers in a line.
const NOISE_NUMBERS: usize = 5;

/// A frequency in hertz, and its matrix row by row.
type Point = (f64, Vec<Complex64>);

pub struct Network {
    pub ports: usize,
    /// In rising order.
    pub points: Vec<Point>,
    /// What each row is, if the file says that the matrix is mixed-mode.
    pub modes: Vec<String>,
    /// The comments name all four quadrants of a mixed-mode matrix.
    pub speaks_of_modes: bool,
}

/// The part of the file that a line is in.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    Data,
    /// The values of `[Reference]`, and of `[Mixed-Mode Order]`, may run on over lines.
    Reference,
    Modes,
    Information,
}

/// A file's header, and its lines of data with their numbers from 1.
#[derive(Default)]
struct Lines<'a> {
    options: Option<Options>,
    keywords: Keywords,
    data: Vec<(usize, &'a str)>,
}

impl Network {
    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        let (file, text) = (path.display(), text.to_lowercase());
        let at_line = |(line, (cause, fix)): (usize, Fault)| {
            Error::input(format!("{file}, line {line}, {cause}"), fix)
        };
        let Lines { options, keywords, data } = Lines::of(&text).map_err(at_line)?;
        let options = options.filter(|_| !data.is_empty()).ok_or_else(|| {
            let lacks =
                if data.is_empty() { "data" } else { "option line, such as `# GHz S MA R 50`" };
            Error::input(format!("{file} has no {lacks}"), EXPORT_AGAIN)
        })?;
        let ports =
            keywords.ports.or(header::ports_in_name(path)).unwrap_or_else(|| ports_of(&data));
        if ![2, 4].contains(&ports) {
            return Err(Error::input(
                format!("{file} has {ports} port(s), and deeplane reads two or four"),
                "export the through path alone: two ports, or the four of a differential pair",
            ));
        }
        if ports == 2
            && keywords.is_version_2
            && keywords.part == Part::Full
            && keywords.is_s12_first.is_none()
        {
            let cause = format!("{file} does not say which of S12 and S21 comes first");
            return Err(Error::input(cause, "add `[Two-Port Data Order] 21_12`, or `12_21`"));
        }
        let points = points(&data, options, &places(ports, &keywords), ports).map_err(at_line)?;
        if let Some(stated) = keywords.frequencies.filter(|&stated| stated != points.len()) {
            let held = points.len();
            let cause = format!(
                "{file} is truncated or damaged: it states {stated} frequencies, and holds {held}"
            );
            return Err(Error::input(cause, EXPORT_AGAIN));
        }
        let speaks_of_modes = ["sdd", "sdc", "scd", "scc"].iter().all(|mode| text.contains(mode));
        Ok(Self { ports, points, modes: keywords.modes, speaks_of_modes })
    }

    /// The S-parameter into port `to` from port `from`, both from 0, at each point.
    pub fn parameter(&self, to: usize, from: usize) -> impl Iterator<Item = Complex64> {
        self.points.iter().map(move |(_, matrix)| matrix[to * self.ports + from])
    }
}

impl<'a> Lines<'a> {
    fn of(text: &'a str) -> Result<Self, (usize, Fault)> {
        let (mut lines, mut section) = (Self::default(), Section::Data);
        for (line, number) in
            text.lines().map(header::content).zip(1..).filter(|it| !it.0.is_empty())
        {
            if let Some((name, value)) = line.strip_prefix('[').and_then(|it| it.split_once(']')) {
                let name = name.replace(['-', '_'], " ");
                let name = Vec::from_iter(header::words(&name)).join(" ");
                section = match name.as_str() {
                    "end information" => Section::Data,
                    _ if section == Section::Information => continue,
                    "begin information" => Section::Information,
                    "network data" => Section::Data,
                    "noise data" | "end" => break,
                    name => {
                        lines.keywords.take(name, value).map_err(|fault| (number, fault))?;
                        match name {
                            "reference" => Section::Reference,
                            "mixed mode order" => Section::Modes,
                            _ => Section::Data,
                        }
                    }
                };
                continue;
            }
            match (section, line.strip_prefix('#')) {
                (Section::Information, _) => {}
                // The specification says to ignore every option line but the first.
                (_, Some(_)) if lines.options.is_some() => {}
                (_, Some(options)) => {
                    lines.options = Some(Options::parse(options).map_err(|fault| (number, fault))?);
                }
                (Section::Reference, None) => {}
                (Section::Modes, None) => lines.keywords.add_modes(line),
                (Section::Data, None) => lines.data.push((number, line)),
            }
        }
        Ok(lines)
    }
}

/// The ports of a file whose name does not give them. Only a point's first line has an odd count
/// of numbers.
fn ports_of(data: &[(usize, &str)]) -> usize {
    let mut counts = data.iter().map(|(_, line)| header::words(&with_points(line)).count());
    let first = counts.next().unwrap_or(0);
    ((first + counts.take_while(|count| count % 2 == 0).sum::<usize>()) / 2).isqrt()
}

/// The row and the column of each pair of numbers in a point.
fn places(ports: usize, keywords: &Keywords) -> Vec<(usize, usize)> {
    let all = (0..ports).flat_map(|row| (0..ports).map(move |column| (row, column)));
    match keywords.part {
        Part::Lower => all.filter(|(row, column)| column <= row).collect(),
        Part::Upper => all.filter(|(row, column)| column >= row).collect(),
        Part::Full if ports == 2 && keywords.is_s12_first != Some(true) => {
            all.map(|(row, column)| (column, row)).collect()
        }
        Part::Full => all.collect(),
    }
}

fn points(
    data: &[(usize, &str)],
    options: Options,
    places: &[(usize, usize)],
    ports: usize,
) -> Result<Vec<Point>, (usize, Fault)> {
    let (unit_hz, pair) =
        (options.unit_hz.unwrap_or(1e9), options.pair.unwrap_or(Pair::MagnitudeAngle));
    let (mut points, mut numbers) = (Vec::<Point>::new(), Vec::<f64>::new());
    let wanted = 1 + 2 * places.len();
    for &(line, text) in data {
        let fault = |cause: String, fix| Err((line, (cause, fix)));
        for word in header::words(&with_points(text)).take(wanted + 1) {
            match word.parse() {
                Ok(number) => numbers.push(number),
                Err(_) => {
                    return fault(format!("has `{}` for a number", abridge(word)), EXPORT_AGAIN);
                }
            }
        }
        let (hertz, last) = (numbers[0] * unit_hz, points.last().map_or(0.0, |point| point.0));
        // Version 1 marks the start of the noise parameters only by a frequency that does not rise.
        if ports == 2 && numbers.len() == NOISE_NUMBERS && hertz <= last && !points.is_empty() {
            return Ok(points);
        }
        if numbers.len() > wanted {
            let fix =
                "check that the extension gives the number of ports, and that no line is missing";
            return fault(format!("runs past the {wanted} numbers of a {ports}-port's point"), fix);
        }
        if numbers.len() < wanted {
            continue;
        }
        let mut matrix = vec![Complex64::ZERO; ports * ports];
        for (&(row, column), values) in places.iter().zip(numbers[1..].chunks(2)) {
            matrix[row * ports + column] = pair.value(values[0], values[1]);
            if places.len() < matrix.len() {
                matrix[column * ports + row] = matrix[row * ports + column];
            }
        }
        if !(hertz.is_finite() && matrix.iter().all(|value| value.norm_sqr().is_finite())) {
            return fault("has a value that is NaN or infinite".to_owned(), EXPORT_AGAIN);
        }
        if hertz < last {
            return fault(
                "has a frequency that falls".to_owned(),
                "export one sweep, in rising order",
            );
        }
        if points.len() == MOST_POINTS {
            return fault(format!("is past the limit of {MOST_POINTS} points"), "export fewer");
        }
        points.push((hertz, matrix));
        numbers.clear();
    }
    match data.last().filter(|_| !numbers.is_empty()) {
        Some(&(line, _)) => {
            Err((line, ("ends within a point: the file is truncated".to_owned(), EXPORT_AGAIN)))
        }
        None => Ok(points),
    }
}

/// A line with decimal points in place of any decimal commas. A comma is one only between two
/// digits, in a line that has no point and has other separators.
fn with_points(line: &str) -> Cow<'_, str> {
    let is_separator = |character: char| character != ',' && header::is_gap(character);
    let is_inner = |word: &str| word.matches(',').count() <= 1 && word.trim_matches(',') == word;
    match !line.contains('.')
        && line.contains(is_separator)
        && line.split(is_separator).all(is_inner)
    {
        true => line.replace(',', ".").into(),
        false => line.into(),
    }
}
