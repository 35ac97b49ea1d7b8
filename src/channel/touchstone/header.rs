//! What a Touchstone file says of its data: the option line and, in version 2, the keywords.

use std::path::Path;

use rustfft::num_complex::Complex64;

use crate::files::text;
use crate::keys::node::abridge;

/// What is wrong with a line, and the fix.
pub type Fault = (String, &'static str);

pub const EXPORT_AGAIN: &str = "export the S-parameters again";

/// How a pair of numbers gives a complex one. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pair {
    RealImaginary,
    MagnitudeAngle,
    DecibelAngle,
}

impl Pair {
    pub fn value(self, first: f64, second: f64) -> Complex64 {
        match self {
            Self::RealImaginary => Complex64::new(first, second),
            Self::MagnitudeAngle => Complex64::from_polar(first, second.to_radians()),
            Self::DecibelAngle => Self::MagnitudeAngle.value(libm::exp10(first / 20.0), second),
        }
    }
}

/// Which part of each matrix is written. The rest is its mirror image.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Part {
    #[default]
    Full,
    Lower,
    Upper,
}

/// The line that starts with `#`. Its words may come in any order, and any may be left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub unit_hz: Option<f64>,
    pub pair: Option<Pair>,
}

impl Options {
    /// `line` is what follows the `#`, in lower case.
    pub fn parse(line: &str) -> Result<Self, Fault> {
        let mut options = Self::default();
        for word in words(line) {
            match word {
                "hz" => options.unit_hz = Some(1.0),
                "khz" => options.unit_hz = Some(1e3),
                "mhz" => options.unit_hz = Some(1e6),
                "ghz" => options.unit_hz = Some(1e9),
                "ri" => options.pair = Some(Pair::RealImaginary),
                "ma" => options.pair = Some(Pair::MagnitudeAngle),
                "db" => options.pair = Some(Pair::DecibelAngle),
                "y" | "z" | "h" | "g" => {
                    let cause = format!("announces {}-parameters", word.to_uppercase());
                    return Err((cause, "export S-parameters"));
                }
                // The channel is taken to be terminated in the reference resistance.
                "s" | "r" | "ohm" | "ohms" => {}
                _ if word.trim_start_matches('r').parse::<f64>().is_ok() => {}
                _ => {
                    let fix = "write the option line as in `# GHz S MA R 50`";
                    return Err((format!("has the unknown option `{}`", abridge(word)), fix));
                }
            }
        }
        Ok(options)
    }
}

/// The keywords of version 2 that bear on the network data.
#[derive(Debug, Default)]
pub struct Keywords {
    pub is_version_2: bool,
    pub ports: Option<usize>,
    pub frequencies: Option<usize>,
    /// A two-port's S12 comes before its S21, as it never does in version 1.
    pub is_s12_first: Option<bool>,
    pub part: Part,
    /// What each row of a mixed-mode matrix is, such as `d1,3`.
    pub modes: Vec<String>,
}

impl Keywords {
    /// Takes the keyword `name` with its `value`, both in lower case.
    pub fn take(&mut self, name: &str, value: &str) -> Result<(), Fault> {
        let value = value.trim_matches(is_gap);
        let wrong = || (format!("gives [{name}] as `{}`", abridge(value)), EXPORT_AGAIN);
        match (name, value) {
            ("version", _) if value.starts_with('2') => self.is_version_2 = true,
            ("version", _) if value.starts_with('1') => {}
            ("version", _) => return Err((wrong().0, "export Touchstone version 1 or 2")),
            ("number of ports", _) => self.ports = Some(value.parse().map_err(|_| wrong())?),
            ("number of frequencies", _) => {
                self.frequencies = Some(value.parse().map_err(|_| wrong())?);
            }
            ("two port data order", "12_21" | "21_12") => {
                self.is_s12_first = Some(value == "12_21")
            }
            ("matrix format", "full") => self.part = Part::Full,
            ("matrix format", "lower") => self.part = Part::Lower,
            ("matrix format", "upper") => self.part = Part::Upper,
            ("two port data order" | "matrix format", _) => return Err(wrong()),
            ("mixed mode order", _) => self.add_modes(value),
            ("reference" | "number of noise frequencies", _) => {}
            _ => {
                return Err((format!("has the unknown keyword [{}]", abridge(name)), EXPORT_AGAIN));
            }
        }
        Ok(())
    }

    pub fn add_modes(&mut self, line: &str) {
        self.modes.extend(line.split_whitespace().map(str::to_owned));
    }
}

/// The number of ports in an extension such as `.s4p`.
pub fn ports_in_name(path: &Path) -> Option<usize> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    extension.strip_prefix('s')?.strip_suffix('p')?.parse().ok()
}

/// Whether a file is Touchstone, by its name or by its first bytes. A table's comment could pass
/// for a short option line, so that must give both the unit and the form of the numbers.
pub fn recognises(path: &Path, start: &[u8]) -> bool {
    let text = text::decode(start).to_lowercase();
    let first = text.lines().map(content).find(|line| !line.is_empty()).unwrap_or_default();
    let options = first.strip_prefix('#').and_then(|line| Options::parse(line).ok());
    let has_parameter = words(first.trim_start_matches('#')).any(|word| word == "s");
    ports_in_name(path).is_some()
        || first.starts_with("[version]") && text.contains("ports]")
        || has_parameter && options.is_some_and(|it| it.unit_hz.is_some() && it.pair.is_some())
}

/// A line without its comment and its padding.
pub fn content(line: &str) -> &str {
    line.split('!').next().unwrap_or_default().trim_matches(is_gap)
}

/// A spreadsheet that saves the file may put its own separators and quotes between the words.
pub fn is_gap(character: char) -> bool {
    character.is_whitespace() || matches!(character, ',' | ';' | '"')
}

pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(is_gap).filter(|word| !word.is_empty())
}
