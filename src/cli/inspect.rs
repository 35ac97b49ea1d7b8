//! `deeplane inspect`: what a waveform file holds.

use std::fmt::Write;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::Outcome;
use crate::capture::{self, Capture, Selection};
use crate::error::Result;

/// The samples in memory at a time.
const BLOCK: usize = 1 << 16;

#[derive(Debug, Args)]
pub struct Arguments {
    /// A waveform file, in any format that deeplane reads
    file: PathBuf,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Debug, Serialize)]
struct Summary {
    format: String,
    samples: usize,
    sample_rate_hz: Option<f64>,
    first: Vec<f64>,
    minimum: f64,
    maximum: f64,
    mean: f64,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let capture = capture::open(&arguments.file, &arguments.selection)?;
    let summary = Summary::of(&capture)?;
    Ok(Outcome::new(summary.text(), &summary).with_warnings(capture.warnings().to_vec()))
}

impl Summary {
    fn of(capture: &Capture) -> Result<Self> {
        let samples = capture.len();
        let (mut first, mut block) = (Vec::new(), Vec::new());
        capture.read(0, 3, &mut first)?;
        let (mut minimum, mut maximum, mut mean) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
        for start in (0..samples).step_by(BLOCK) {
            capture.read(start, BLOCK, &mut block)?;
            minimum = block.iter().copied().fold(minimum, f64::min);
            maximum = block.iter().copied().fold(maximum, f64::max);
            mean += block.iter().sum::<f64>() / samples as f64;
        }
        let (format, sample_rate_hz) = (capture.format_name().into(), capture.sample_rate_hz());
        Ok(Self { format, samples, sample_rate_hz, first, minimum, maximum, mean })
    }

    fn text(&self) -> String {
        let first: Vec<String> = self.first.iter().copied().map(brief).collect();
        let constant = if self.minimum == self.maximum { " (constant: no signal)" } else { "" };
        let rows = [
            ("format", self.format.clone()),
            ("samples", self.samples.to_string()),
            ("sample rate", self.sample_rate_hz.map_or("not in the file".into(), rate)),
            ("first", first.join(", ")),
            ("range", format!("{} to {}{constant}", brief(self.minimum), brief(self.maximum))),
            ("mean", brief(self.mean)),
        ];
        rows.iter().fold(String::new(), |mut text, (name, value)| {
            let _ = writeln!(text, "{name:<13}{value}");
            text
        })
    }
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
