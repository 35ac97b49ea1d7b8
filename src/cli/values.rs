//! Flags and flag values that stand for types of the library, which knows nothing of clap.

use std::path::Path;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::capture::{Capture, Selection};
use crate::contract::Engine;
use crate::error::Result;
use crate::keys::number;

/// A parser for one of `choices`: each a value, its word and its help.
pub fn choice<T: Copy + Send + Sync + 'static>(
    choices: &'static [(T, &'static str, &'static str)],
) -> impl TypedValueParser<Value = T> {
    let words = choices.iter().map(|&(_, word, help)| PossibleValue::new(word).help(help));
    PossibleValuesParser::new(words)
        .map(|word| choices.iter().find(|it| it.1 == word).expect("it is one of them").0)
}

pub fn engine() -> impl TypedValueParser<Value = Engine> {
    choice(&[
        (Engine::Model, "model", "The bit-true model of the Verilog"),
        (
            Engine::Reference,
            "reference",
            "A serial receiver in floating point, behind the same ADC",
        ),
        (Engine::Rtl, "rtl", "The generated Verilog, in Verilator"),
    ])
}

/// A rate: a number, or one over another.
pub fn positive(text: &str) -> Result<f64, &'static str> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let value = number::real(above).zip(number::real(below)).map(|(above, below)| above / below);
    value
        .filter(|x| x.is_normal() && *x > 0.0)
        .ok_or("give a positive number, or a ratio such as 11/10")
}

/// The flags of every command that reads a capture.
#[derive(Debug, Default, PartialEq, clap::Args)]
pub struct SelectionArguments {
    /// The variable or data set that holds the signal, by name or by number from 1
    #[arg(long, value_name = "V")]
    variable: Option<String>,
    /// The column or channel that holds the signal, by name or by number from 1
    #[arg(long, value_name = "C")]
    column: Option<String>,
    /// The samples' type where the file does not say: i8, i16, f32 and so on for raw binary; s10
    /// or u12 (signed or unsigned, and the bits of a sample) for a bus in a text file
    #[arg(long, value_name = "F")]
    format: Option<String>,
    /// One segment of a FastFrame, sequence or history record, from 1
    #[arg(long, value_name = "N")]
    segment: Option<usize>,
}

impl SelectionArguments {
    pub fn open(&self, path: &Path) -> Result<Capture> {
        let [variable, column, format] =
            [&self.variable, &self.column, &self.format].map(Clone::clone);
        Capture::open(path, &Selection { variable, column, format, segment: self.segment })
    }
}

/// A design key with some values, as `KEY=V1,V2`. A comma within brackets belongs to its value.
#[derive(Clone, Debug)]
pub struct KeyValues {
    pub key: String,
    pub values: Vec<String>,
}

impl FromStr for KeyValues {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "write KEY=V1,V2, such as equalizer.taps=4,8,16";
        let ((key, list), mut depth) = (text.split_once('=').ok_or(FORM)?, 0);
        let ends_value = |letter| {
            depth +=
                i32::from(matches!(letter, '[' | '{')) - i32::from(matches!(letter, ']' | '}'));
            letter == ',' && depth == 0
        };
        let values: Vec<String> = list.split(ends_value).map(|it| it.trim().to_owned()).collect();
        let is_whole = !key.trim().is_empty() && values.iter().all(|value| !value.is_empty());
        is_whole.then(|| Self { key: key.trim().to_owned(), values }).ok_or(FORM)
    }
}
