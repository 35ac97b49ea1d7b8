//! `deeplane tx`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::values::choice;
use super::{DesignArguments, Outcome};
use crate::capture::{Input, OutputFormat, Selection};
use crate::error::Result;
use crate::files::is_stdout;
use crate::flow::tx::{Options, Waveform};

const FORMATS: &[(OutputFormat, &str, &str)] = &[
    (OutputFormat::Csv, "csv", "One value a line (.csv)"),
    (OutputFormat::Npy, "npy", "A NumPy array of doubles (.npy)"),
    (
        OutputFormat::Tektronix,
        "tektronix",
        "A Tektronix generator's text import: one value a line, ending in CR LF (.txt)",
    ),
];

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The waveform file, with values in -1..1: .csv, .npy, or .txt for a Tektronix generator
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The file's format, whatever its extension
    #[arg(long, value_parser = choice(FORMATS))]
    format: Option<OutputFormat>,
    /// Frames to write
    #[arg(long, value_name = "N", default_value = "1")]
    frames: NonZeroUsize,
    /// One value for each symbol, with the outer levels at -1 and 1, in place of Nyquist pulses
    #[arg(long)]
    unshaped: bool,
    /// Also write one frame's payload, a level index a line; for DMT, a bit a line
    #[arg(long, value_name = "FILE")]
    payload: Option<PathBuf>,
    /// For DMT: send these bits, one a line, in as many frames as they take
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// Overwrite files that deeplane did not write
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let Arguments { output, payload, unshaped, force, .. } = arguments;
    let design = arguments.design.load()?;
    let format = arguments.format.map_or_else(|| OutputFormat::of(output), Ok)?;
    let data = arguments.data.clone().map(|path| Input::File(path, Selection::default()));
    let waveform =
        design.tx(&Options { frames: arguments.frames.get(), unshaped: *unshaped, data })?;

    let Waveform { length, sample_rate_hz, content, remark, details, .. } = &waveform;
    let (path, rate) = (output.display(), (sample_rate_hz / 1e9) as f32);
    let mut text =
        format!("{length} samples ({content}) in {path}, to be played at {rate} GS/s\n{remark}");
    // A summary among the values would spoil them for the next program in a pipe.
    if payload.iter().chain([output]).any(|path| is_stdout(path)) {
        text.clear();
    }
    let shared = json!({ "format": format, "samples": length, "sample_rate_hz": sample_rate_hz });
    let keys = [&shared, details].into_iter().filter_map(Value::as_object).flat_map(Clone::clone);
    let outcome = Outcome::new(text, &keys.collect::<Value>());
    waveform.write(output, format, payload.as_deref(), *force)?;
    Ok(outcome.with_warnings(design.warnings()))
}
