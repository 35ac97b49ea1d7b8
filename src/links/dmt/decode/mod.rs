//! Decoding a capture of a DMT design's frames.

mod constellation;
mod report;

use super::DmtDesign;
use super::bit_file::read_bits;
use super::hardware::{self, Hardware};
use super::modem::{Bits, Catalog, ClockOffset, Modem, Payload, Received, Score, Signal};
use crate::capture::Capture;
use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::contract::Engine;
use crate::contract::cosim::Compiled;
use crate::contract::decode::{Decoded, MOST_SAMPLES_PER_SYMBOL, Options, Rate, Sent};
use crate::error::{Error, Result};
use constellation::Constellations;

/// The share of the ADC's full scale that the capture's peak takes.
const PEAK: f64 = 0.9;
/// The most samples for the Verilog, whose inputs and outputs are held in memory.
const MOST_RTL_SAMPLES: usize = 1 << 24;

struct Frames {
    pub score: Score,
    /// The sample at which the first frame begins, at the design's rate.
    pub start: i64,
    pub clock: Option<ClockOffset>,
    pub constellations: Constellations,
    /// The payload bits of the frames that it holds whole, and those that were wrong.
    pub payload_bits: u64,
    pub payload_errors: u64,
    /// The mean noise-to-signal ratio of each subcarrier, before the precoder is undone.
    pub noise: Vec<f64>,
    /// If they are recorded: the payloads of those frames, and the first frame.
    pub payload: Bits,
    pub first: Option<Received>,
}

/// For DMT, the options' "symbol" is one sample of the DAC.
pub fn run(design: &DmtDesign, capture: &Capture, options: &Options) -> Result<Decoded> {
    let (modem, engine, record) =
        (&design.modem, options.engine, options.record || options.keep_symbols);
    let hardware = hardware::of(modem, engine);
    if options.as_built && !hardware.aids().is_empty() {
        return Err(Error::input(
            "--as-built does not apply to `core: dmt` where software synchronises the receiver",
            "set dmt.standalone=true and use --engine model or rtl, or leave it out",
        ));
    }
    let data = match &options.sent {
        Sent::OwnFrames => Some(Bits::default()),
        Sent::Reference(input) => Some(read_bits(input)?),
        Sent::Pattern(name) => {
            let cause = format!("`core: dmt` takes no pattern's name, and there is no file {name}");
            return Err(Error::input(cause, "give the payload's bits as a file"));
        }
        Sent::Unknown => None,
    };
    let data =
        data.filter(|_| options.train.is_none() && options.passes.is_none()).ok_or_else(|| {
            let cause = "--blind, --train and --passes do not apply to `core: dmt`";
            Error::input(cause, "leave them out: each frame holds its own training")
        })?;
    let sample_rate = options.sample_rate_hz.or(capture.sample_rate_hz());
    let rate = match options.rate {
        Some(Rate::SamplesPerSymbol(rate)) => Some(rate),
        Some(Rate::SymbolRateHz(hertz)) => sample_rate.map(|rate| rate / hertz),
        None => sample_rate.map(|rate| rate / modem.sample_rate_hz),
    };
    let rate = rate.filter(|rate| (rate - 1.0).abs() > 1e-9).unwrap_or(1.0);
    check_rate(modem, rate)?;
    let waveform = Waveform::new(capture)?.at(rate);
    let frames = receive(design, (hardware.as_ref(), engine), waveform, &data, record)?;
    let aids = report::aids(hardware.aids(), options, rate);
    Ok(report::of(capture, modem, &frames, (engine, aids), rate))
}

/// A scope may be slower than the DAC, if the subcarriers in use lie below half of its rate.
fn check_rate(modem: &Modem, rate: f64) -> Result<()> {
    let gigahertz = |per_sample: f64| (per_sample * modem.sample_rate_hz / 1e9) as f32;
    if rate > MOST_SAMPLES_PER_SYMBOL {
        return Err(Error::input(
            format!("the capture has {} samples for each of the design's, over 1000", rate as f32),
            "check --sample-rate and dmt.sample_rate_ghz, or give --samples-per-symbol",
        ));
    }
    if rate > 2.0 * modem.band() {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "at {} GS/s the capture holds nothing above {} GHz, and the subcarriers reach {} GHz",
            gigahertz(rate),
            gigahertz(rate / 2.0),
            gigahertz(modem.band()),
        ),
        "check --sample-rate and dmt.sample_rate_ghz; or send fewer dmt.subcarriers",
    ))
}

/// Scores each frame against the nearest of those that `data` fills, or against the test pattern.
fn receive(
    design: &DmtDesign,
    (hardware, engine): (&dyn Hardware, Engine),
    waveform: Waveform,
    data: &Bits,
    keep: bool,
) -> Result<Frames> {
    let (modem, payload) = (&design.modem, Payload::new(&design.modem));
    let length = waveform.whole_symbols();
    if length < (modem.training + 1) * modem.path.symbol_samples() {
        return Err(Error::input(
            format!(
                "the capture is too short: at the design's rate it has {length} samples, and a frame has {}",
                modem.frame_samples()
            ),
            "take a longer capture, or check --sample-rate and the design's frame",
        ));
    }
    if engine == Engine::Rtl && length > MOST_RTL_SAMPLES {
        return Err(Error::input(
            format!("{length} samples are past the limit of {MOST_RTL_SAMPLES} for --engine rtl"),
            "cut the capture, or use --engine model, which gives the same bits",
        ));
    }
    let verilog = Compiled::for_engine(engine, || design.receiver_rtl())?;
    let mut sent = Catalog::new(modem, &payload, data);
    let noise = vec![0.0; modem.path.subcarriers];
    let mut decoded = Frames {
        score: Score::new(modem),
        start: 0,
        clock: None,
        constellations: Constellations::default(),
        payload_bits: 0,
        payload_errors: 0,
        noise,
        payload: Bits::default(),
        first: None,
    };
    let resampler = Resampler::band_limited(waveform, modem.band());
    let read =
        |start, count| Ok(resampler.read(start, count)?.into_iter().map(|it| PEAK * it).collect());
    let (signal, mut clocks) = (Signal::new(length, read), Vec::new());
    hardware.receive(&signal, verilog.as_ref(), &mut |frame| {
        let nearest = sent.nearest(&frame);
        decoded.score.add(hardware.chain(), &frame, &nearest.labels);
        decoded.noise.iter_mut().zip(&frame.noise).for_each(|(sum, noise)| *sum += noise);
        clocks.push((frame.start, frame.clock));
        decoded.constellations.add(modem, &frame);
        if frame.labels.len() == nearest.labels.len() {
            let bits = payload.recover(&frame.labels);
            decoded.payload_bits += bits.len() as u64;
            decoded.payload_errors +=
                bits.iter().zip(&nearest.bits).filter(|(a, b)| a != b).count() as u64;
            decoded.payload.extend(bits.into_iter().filter(|_| keep));
        }
        if decoded.score.frames == 1 {
            (decoded.start, decoded.first) = (frame.start, keep.then_some(frame));
        }
    })?;
    if decoded.score.frames == 0 {
        return Err(Error::check(
            "no training of this design was found in the capture",
            "check --sample-rate, which must be right to 0.1%, and that the dmt keys are those \
             that made the waveform",
        ));
    }
    for (start, clock) in clocks {
        // Hardware follows the offset without ever knowing it well, so it is measured here.
        let measured = || hardware.chain().measure_clock(start, &signal);
        let clock = clock.map_or_else(measured, |clock| Ok(Some(clock)))?;
        decoded.clock = decoded.clock.into_iter().chain(clock).reduce(ClockOffset::combined);
    }
    decoded.noise.iter_mut().for_each(|sum| *sum /= decoded.score.frames as f64);
    Ok(decoded)
}
