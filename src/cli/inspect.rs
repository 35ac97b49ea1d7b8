//! `deeplane inspect`: what a waveform file holds.

use std::fmt::Write;
use std::path::PathBuf;

use clap::Args;

use super::Outcome;
use super::values::SelectionArguments;
use crate::capture::Summary;
use crate::error::Result;

#[derive(Debug, Args)]
pub struct Arguments {
    /// A waveform file, in any format that deeplane reads
    file: PathBuf,
    #[command(flatten)]
    selection: SelectionArguments,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let capture = arguments.selection.open(&arguments.file)?;
    let summary = Summary::of(&capture)?;
    Ok(Outcome::new(text(&summary), &summary).with_warnings(capture.warnings().to_vec()))
}

fn text(summary: &Summary) -> String {
    let first: Vec<String> = summary.first.iter().copied().map(brief).collect();
    let constant = if summary.minimum == summary.maximum { " (constant: no signal)" } else { "" };
    let rows = [
        ("format", summary.format.clone()),
        ("samples", summary.samples.to_string()),
        ("sample rate", summary.sample_rate_hz.map_or("not in the file".into(), rate)),
        ("first", first.join(", ")),
        ("range", format!("{} to {}{constant}", brief(summary.minimum), brief(summary.maximum))),
        ("mean", brief(summary.mean)),
    ];
    rows.iter().fold(String::new(), |mut text, (name, value)| {
        let _ = writeln!(text, "{name:<13}{value}");
        text
    })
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
