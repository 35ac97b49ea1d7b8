//! `deeplane tx`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::{DesignArguments, Outcome};
use crate::capture::text_writer::{self, Column};
use crate::error::{Error, Result};
use crate::files::{OutputFile, is_stdout};

/// About 13 GB of text.
const MOST_SAMPLES: usize = 1 << 30;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The waveform file: one value a line, in -1..1
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Frames to write
    #[arg(long, value_name = "N", default_value = "1")]
    frames: NonZeroUsize,
    /// One value for each symbol, with the outer levels at -1 and 1
    #[arg(long, required = true)]
    unshaped: bool,
    /// Also write one frame's payload, a level index a line
    #[arg(long, value_name = "FILE")]
    payload: Option<PathBuf>,
    /// Overwrite files that deeplane did not write
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let design = arguments.design.load()?;
    let (frame, frames) = (design.receiver().frame, arguments.frames.get());
    let samples = frames.saturating_mul(frame.length);
    if samples > MOST_SAMPLES {
        let cause =
            format!("{frames} frames are past the limit of {MOST_SAMPLES} samples in a waveform");
        return Err(Error::input(cause, "lower --frames; a generator can repeat the file"));
    }
    if arguments.payload.as_deref().map(resolved) == Some(resolved(&arguments.output)) {
        return Err(Error::input(
            "--payload and --output name the same file",
            "give each its own file",
        ));
    }

    let mut waveform =
        OutputFile::create(&arguments.output, Column::Amplitudes.recogniser(), arguments.force)?;
    let create =
        |path: &PathBuf| OutputFile::create(path, Column::Levels.recogniser(), arguments.force);
    let mut payload = arguments.payload.as_ref().map(create).transpose()?;

    let amplitudes = frame.repeated().take(samples).map(|level| frame.pam.amplitude(level));
    text_writer::amplitudes(&mut waveform, amplitudes)
        .map_err(|error| Error::io("write", &arguments.output, &error))?;
    if let Some((file, path)) = payload.as_mut().zip(arguments.payload.as_ref()) {
        let levels = frame.levels().skip(frame.payload_start());
        text_writer::levels(file, levels).map_err(|error| Error::io("write", path, &error))?;
    }
    waveform.commit()?;
    payload.map(OutputFile::commit).transpose()?;

    // A summary among the values would spoil them for the next program in a pipe.
    let text = if arguments.payload.iter().chain([&arguments.output]).any(|path| is_stdout(path)) {
        String::new()
    } else {
        format!(
            "{samples} samples ({frames} x {}) in {}\n",
            frame.length,
            arguments.output.display()
        )
    };
    let data = serde_json::json!({
        "samples": samples,
        "frames": frames,
        "payload_start": frame.payload_start(),
        "payload_symbols": frame.payload(),
    });
    Ok(Outcome::new(text, &data))
}

/// One spelling for each file, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path)
}
