//! `deeplane tx`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde::Serialize;

use super::values::{choice, positive};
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
    /// Samples per symbol in place of the shaper's: a number, or a ratio such as 120/53.125
    #[arg(long, value_name = "X", value_parser = positive)]
    samples_per_symbol: Option<f64>,
    /// The generator's sample rate, which sets the samples per symbol
    #[arg(long, value_name = "HZ", value_parser = positive, conflicts_with = "samples_per_symbol")]
    sample_rate: Option<f64>,
    /// The symbol rate, in place of the design's
    #[arg(long, value_name = "HZ", value_parser = positive)]
    symbol_rate: Option<f64>,
    /// Pad the waveform to a multiple of N samples, as a generator's memory needs
    #[arg(long, value_name = "N")]
    granularity: Option<usize>,
    /// Also write one frame's payload, a level index a line; for DMT, a bit a line
    #[arg(long, value_name = "FILE")]
    payload: Option<PathBuf>,
    /// For DMT: also write every frame's pre-FEC bits, one a line, as the matcher gives them
    #[arg(long, value_name = "FILE")]
    pre_fec: Option<PathBuf>,
    /// For DMT: send these bits, one a line, in as many frames as they take
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// Overwrite files that deeplane did not write
    #[arg(long)]
    force: bool,
}

#[derive(Serialize)]
struct Written<'a> {
    format: OutputFormat,
    #[serde(flatten)]
    waveform: &'a Waveform<'a>,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let Arguments { output, payload, pre_fec, unshaped, force, .. } = arguments;
    let design = arguments.design.load()?;
    let format = arguments.format.map_or_else(|| OutputFormat::of(output), Ok)?;
    let data = arguments.data.clone().map(|path| Input::File(path, Selection::default()));
    let waveform = design.tx(&Options {
        frames: arguments.frames.get(),
        unshaped: *unshaped,
        data,
        samples_per_symbol: arguments.samples_per_symbol,
        sample_rate_hz: arguments.sample_rate,
        symbol_rate_hz: arguments.symbol_rate,
        granularity: arguments.granularity,
    })?;

    let Waveform { length, sample_rate_hz, content, remark, .. } = &waveform;
    let (path, rate) = (output.display(), (sample_rate_hz / 1e9) as f32);
    let mut text =
        format!("{length} samples ({content}) in {path}, to be played at {rate} GS/s\n{remark}");
    // A summary among the values would spoil them for the next program in a pipe.
    if payload.iter().chain(pre_fec).chain([output]).any(|path| is_stdout(path)) {
        text.clear();
    }
    let outcome = Outcome::new(text, &Written { format, waveform: &waveform });
    waveform.write(output, format, [payload.as_deref(), pre_fec.as_deref()], *force)?;
    Ok(outcome.with_warnings(design.warnings()))
}
