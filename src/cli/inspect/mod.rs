//! `deeplane inspect`: what a waveform file or a Touchstone file holds.

mod touchstone;

use std::path::PathBuf;

use clap::Args;

use super::Outcome;
use super::values::SelectionArguments;
use crate::capture::Summary;
use crate::error::{Error, Result};
use crate::keys::number;
use crate::warning::Warning;

#[derive(Debug, Args)]
pub struct Arguments {
    /// A waveform file, in any format that deeplane reads, or a Touchstone file
    file: PathBuf,
    #[command(flatten)]
    selection: SelectionArguments,
    /// For a Touchstone file: the frequency at which to give the insertion loss
    #[arg(long, value_name = "HZ", value_parser = frequency)]
    #[arg(conflicts_with_all = ["variable", "column", "format", "segment"])]
    at: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let Arguments { file, selection, at } = arguments;
    if touchstone::recognises(file) || at.is_some() && !file.is_file() {
        let unused = (*selection != SelectionArguments::default())
            .then(|| Warning::general("a Touchstone file has no signal for the flags to choose"));
        return Ok(touchstone::run(file, *at)?.with_warnings(unused));
    }
    if at.is_some() {
        let cause = format!("--at is for Touchstone files, and {} is none", file.display());
        return Err(Error::input(cause, "leave it out, or name the file .s2p or .s4p"));
    }
    let capture = selection.open(file)?;
    let summary = Summary::of(&capture)?;
    Ok(Outcome::new(text(&summary), &summary).with_warnings(capture.warnings().to_vec()))
}

fn text(summary: &Summary) -> String {
    let first: Vec<String> = summary.first.iter().copied().map(brief).collect();
    let constant = if summary.minimum == summary.maximum { " (constant: no signal)" } else { "" };
    table([
        ("format", summary.format.clone()),
        ("samples", summary.samples.to_string()),
        ("sample rate", summary.sample_rate_hz.map_or("not in the file".into(), rate)),
        ("first", first.join(", ")),
        ("range", format!("{} to {}{constant}", brief(summary.minimum), brief(summary.maximum))),
        ("mean", brief(summary.mean)),
    ])
}

fn table(rows: impl IntoIterator<Item = (&'static str, String)>) -> String {
    rows.into_iter().map(|(name, value)| format!("{name:<13}{value}\n")).collect()
}

fn frequency(text: &str) -> Result<f64, &'static str> {
    number::real(text)
        .filter(|hertz| *hertz >= 0.0)
        .ok_or("give a frequency in hertz, such as 12.5e9")
}

/// Whole numbers in full, and others to seven digits.
fn brief(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e16 {
        return value.to_string();
    }
    format!("{:?}", value as f32).trim_end_matches(".0").to_owned()
}

fn rate(hertz: f64) -> String {
    let prefixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, prefix) = prefixes.into_iter().find(|unit| hertz >= unit.0).unwrap_or((1.0, ""));
    format!("{} {prefix}Sa/s", brief(hertz / scale))
}
