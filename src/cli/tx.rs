//! `deeplane tx`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::{DesignArguments, Outcome};
use crate::capture::{OutputFormat, text_writer};
use crate::cores::transmitter::Transmitter;
use crate::error::{Error, Result};
use crate::files::{OutputFile, is_stdout};
use crate::numeric::Ratio;

/// About 13 GB of text.
const MOST_SAMPLES: usize = 1 << 30;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The waveform file, with values in -1..1: .csv, .npy, or .txt for a Tektronix generator
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The file's format, whatever its extension
    #[arg(long, value_enum)]
    format: Option<OutputFormat>,
    /// Frames to write
    #[arg(long, value_name = "N", default_value = "1")]
    frames: NonZeroUsize,
    /// One value for each symbol, with the outer levels at -1 and 1, in place of Nyquist pulses
    #[arg(long)]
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
    let (transmitter, frames) = (design.transmitter(), arguments.frames.get());
    let Transmitter { frame, shaper } = transmitter;
    let format = arguments.format.map_or_else(|| OutputFormat::of(&arguments.output), Ok)?;
    let ratio = if arguments.unshaped { Ratio::whole(1) } else { shaper.samples_per_symbol };
    let samples = ratio.of(frames.saturating_mul(frame.length).min(MOST_SAMPLES + 1));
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

    let mut waveform = OutputFile::create(&arguments.output, format.recogniser(), arguments.force)?;
    let create =
        |path: &PathBuf| OutputFile::create(path, text_writer::is_payload, arguments.force);
    let mut payload = arguments.payload.as_ref().map(create).transpose()?;

    let written = if arguments.unshaped {
        format.write(
            &mut waveform,
            samples,
            frame.repeated().map(|level| frame.pam.amplitude(level)),
        )
    } else {
        let dac = shaper.sample();
        format.write(
            &mut waveform,
            samples,
            transmitter.periodic_codes().map(|code| dac.real(code)),
        )
    };
    written.map_err(|error| Error::io("write", &arguments.output, &error))?;
    if let Some((file, path)) = payload.as_mut().zip(arguments.payload.as_ref()) {
        let levels = frame.levels().skip(frame.payload_start());
        text_writer::levels(file, levels).map_err(|error| Error::io("write", path, &error))?;
    }
    waveform.commit()?;
    payload.map(OutputFile::commit).transpose()?;

    let symbol_rate_hz = shaper.lanes as f64 * design.spec().clock_mhz * 1e6;
    let sample_rate_hz = symbol_rate_hz * ratio.numerator() as f64 / ratio.denominator() as f64;
    let is_seamless = |frames: &usize| (frames * frame.length).is_multiple_of(ratio.denominator());
    let mut text = format!(
        "{samples} samples ({frames} x {} symbols) in {}, to be played at {} GS/s\n",
        frame.length,
        arguments.output.display(),
        (sample_rate_hz / 1e9) as f32,
    );
    if let Some(enough) = (frames..).find(is_seamless).filter(|&enough| enough != frames) {
        text += &format!(
            "At {ratio} samples per symbol the frames end between two samples, so the timing \
             jumps when the file repeats; --frames {enough} loops without a seam.\n"
        );
    }
    // A summary among the values would spoil them for the next program in a pipe.
    if arguments.payload.iter().chain([&arguments.output]).any(|path| is_stdout(path)) {
        text.clear();
    }
    let data = serde_json::json!({
        "format": format,
        "samples": samples,
        "sample_rate_hz": sample_rate_hz,
        "symbol_rate_hz": symbol_rate_hz,
        "gain": if arguments.unshaped { 1.0 } else { shaper.gain() },
        "seamless": is_seamless(&frames),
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
