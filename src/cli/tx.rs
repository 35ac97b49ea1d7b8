//! `deeplane tx`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::{Value, json};

use super::{DesignArguments, Outcome, dmt};
use crate::capture::{OutputFormat, Selection, text_writer};
use crate::design::Plan;
use crate::dsp::Pam;
use crate::error::{Error, Result};
use crate::files::{OutputFile, is_stdout};
use crate::flow::soundness;
use crate::links::dmt::modem::{Chain, Modem, Payload};
use crate::links::pam::PamDesign;
use crate::links::pam::tx::Transmitter;
use crate::numeric::Ratio;

/// About 13 GB of text.
const MOST_SAMPLES: usize = 1 << 30;
/// The samples of DMT frames that are made at a time, on all cores.
const BATCH_SAMPLES: usize = 1 << 21;
const FEWER_FRAMES: &str = "lower --frames; a generator can repeat the file";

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

/// What is written: a waveform, and one frame's payload.
struct Signal<'a> {
    samples: usize,
    sample_rate_hz: f64,
    values: Box<dyn Iterator<Item = f64> + 'a>,
    payload: Box<dyn Iterator<Item = u8> + 'a>,
    /// Its frames in words, and a further line if there is more to say.
    content: String,
    remark: String,
    /// The JSON keys of its kind of core.
    details: Value,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let design = arguments.design.load()?;
    let format = arguments.format.map_or_else(|| OutputFormat::of(&arguments.output), Ok)?;
    let Signal { samples, sample_rate_hz, values, payload, content, remark, details } =
        match design.plan() {
            Plan::Pam(design) if arguments.data.is_none() => of_pam(design, arguments),
            Plan::Pam(_) => return Err(design.unsuited("--data")),
            Plan::Dmt(modem) if !arguments.unshaped => of_dmt(modem, arguments)?,
            Plan::Dmt(_) => return Err(design.unsuited("--unshaped")),
            Plan::Feedback(_) => return Err(design.unsuited("`tx`")),
        };
    check_length(samples, arguments.frames.get(), FEWER_FRAMES)?;
    if arguments.payload.as_deref().map(resolved) == Some(resolved(&arguments.output)) {
        return Err(Error::input(
            "--payload and --output name the same file",
            "give each its own file",
        ));
    }

    let mut waveform = OutputFile::create(&arguments.output, format.recogniser(), arguments.force)?;
    let create =
        |path: &PathBuf| OutputFile::create(path, text_writer::is_payload, arguments.force);
    let mut payload_file = arguments.payload.as_ref().map(create).transpose()?;
    waveform
        .fill(|file| format.write(file, samples, values))
        .map_err(|error| Error::io("write", &arguments.output, &error))?;
    if let Some((file, path)) = payload_file.as_mut().zip(arguments.payload.as_ref()) {
        file.fill(|file| text_writer::levels(file, payload))
            .map_err(|error| Error::io("write", path, &error))?;
    }
    waveform.commit()?;
    payload_file.map(OutputFile::commit).transpose()?;

    let (path, rate) = (arguments.output.display(), (sample_rate_hz / 1e9) as f32);
    let mut text =
        format!("{samples} samples ({content}) in {path}, to be played at {rate} GS/s\n{remark}");
    // A summary among the values would spoil them for the next program in a pipe.
    if arguments.payload.iter().chain([&arguments.output]).any(|path| is_stdout(path)) {
        text.clear();
    }
    let shared = json!({ "format": format, "samples": samples, "sample_rate_hz": sample_rate_hz });
    let keys = [shared, details]
        .into_iter()
        .flat_map(|keys| keys.as_object().cloned().unwrap_or_default());
    Ok(Outcome::new(text, &keys.collect::<Value>()).with_warnings(soundness::warnings(&design)))
}

fn check_length(samples: usize, frames: usize, fix: &str) -> Result<()> {
    if samples <= MOST_SAMPLES {
        return Ok(());
    }
    let cause =
        format!("{frames} frames are past the limit of {MOST_SAMPLES} samples in a waveform");
    Err(Error::input(cause, fix))
}

fn of_pam(design: &PamDesign, arguments: &Arguments) -> Signal<'static> {
    let (transmitter, frames) = (design.transmitter(), arguments.frames.get());
    let Transmitter { frame, shaper } = transmitter;
    let ratio = if arguments.unshaped { Ratio::whole(1) } else { shaper.samples_per_symbol };
    let symbol_rate_hz = shaper.lanes as f64 * design.written().clock_mhz * 1e6;
    let is_seamless = |frames: &usize| {
        (frames % ratio.denominator() * frame.length).is_multiple_of(ratio.denominator())
    };
    let enough = (frames..usize::MAX).find(is_seamless).filter(|&enough| enough != frames);
    let remark = enough.map(|enough| {
        format!(
            "At {ratio} samples per symbol the frames end between two samples, so the timing \
             jumps when the file repeats; --frames {enough} loops without a seam.\n"
        )
    });
    let (dac, mut pattern) = (shaper.sample(), frame.data_pattern());
    Signal {
        samples: ratio.of(frames.saturating_mul(frame.length).min(MOST_SAMPLES + 1)),
        sample_rate_hz: symbol_rate_hz * ratio.numerator() as f64 / ratio.denominator() as f64,
        values: match arguments.unshaped {
            true => Box::new(frame.repeated().map(move |level| frame.pam.amplitude(level))),
            false => Box::new(transmitter.periodic_codes().map(move |code| dac.real(code))),
        },
        payload: Box::new(
            (0..frame.data()).map(move |_| Pam::index_of(pattern.next_code(frame.pam.bits()))),
        ),
        content: format!("{frames} x {} symbols", frame.length),
        remark: remark.unwrap_or_default(),
        details: json!({
            "symbol_rate_hz": symbol_rate_hz,
            "gain": if arguments.unshaped { 1.0 } else { shaper.gain() },
            "seamless": is_seamless(&frames),
            "frames": frames,
            "payload_start": frame.payload_start(),
            "payload_symbols": frame.data(),
        }),
    }
}

fn of_dmt<'a>(modem: &'a Modem, arguments: &Arguments) -> Result<Signal<'a>> {
    let data = arguments.data.as_ref().map(|path| dmt::read_bits(path, &Selection::default()));
    let (data, payload) = (data.transpose()?.unwrap_or_default(), Payload::new(modem));
    let (filled, length) = (payload.frames_in(&data), modem.frame_samples());
    check_length(filled * length, filled, "send less --data, or more bits in each symbol")?;
    let frames = arguments.frames.get().max(filled);
    check_length(frames.saturating_mul(length), frames, FEWER_FRAMES)?;

    let (chain, first) = (Chain::new(modem, true), payload.frame(&payload.part(&data, 0)));
    let waveform = move |index: usize| match index % filled {
        0 => chain.waveform(&first.labels),
        index => chain.waveform(&payload.frame(&payload.part(&data, index)).labels),
    };
    let batch = (BATCH_SAMPLES / length).max(1);
    let batches = (0..frames).step_by(batch).map(move |start| {
        (start..frames.min(start + batch)).into_par_iter().map(&waveform).collect::<Vec<_>>()
    });
    Ok(Signal {
        samples: frames * length,
        sample_rate_hz: modem.sample_rate_hz,
        values: Box::new(batches.flatten().flatten()),
        content: format!("{frames} x {} bits of payload", first.bits.len()),
        remark: String::new(),
        details: json!({ "frames": frames, "payload_bits": first.bits.len() }),
        payload: Box::new(first.bits.into_iter()),
    })
}

/// One spelling for each file, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path)
}
