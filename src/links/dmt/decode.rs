//! A capture of a DMT design's frames.

use super::cosim::ReceiverScript;
use super::modem::{Bits, Catalog, Chain, Modem, Payload, Received, Score};
use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::links::pam::cosim::script::Script;
use crate::links::pam::decode::Engine;
use crate::tools::{self, Simulator};

/// The share of the ADC's full scale that the capture's peak takes.
const PEAK: f64 = 0.9;
/// The most samples for the Verilog, whose inputs and outputs are held in memory.
const MOST_RTL_SAMPLES: usize = 1 << 24;

/// What came of a capture.
pub struct Decoded {
    pub score: Score,
    /// The sample at which the first frame begins, at the design's rate.
    pub start: i64,
    /// The payload bits of the frames that it holds whole, and those that were wrong.
    pub payload_bits: u64,
    pub payload_errors: u64,
    /// The mean noise over the signal on each subcarrier of the line.
    pub noise: Vec<f64>,
    /// If they are kept: those payloads, and the first frame.
    pub payload: Bits,
    pub first: Option<Received>,
}

/// Scores each frame against the nearest of those that `data` fills, or against the test pattern.
pub fn decode(
    design: &Design,
    modem: &Modem,
    waveform: Waveform,
    data: &Bits,
    engine: Engine,
    keep: bool,
) -> Result<Decoded> {
    let (chain, payload) = (Chain::new(modem, engine != Engine::Reference), Payload::new(modem));
    let (length, resampler) = (waveform.whole_symbols(), Resampler::band_limited(waveform));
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
    let rtl = (engine == Engine::Rtl).then(|| design.receiver_rtl()).transpose()?;
    let mut script = rtl.as_ref().map(|rtl| ReceiverScript::new(modem, rtl));
    let mut sent = Catalog::new(modem, &payload, data);
    let noise = vec![0.0; modem.path.subcarriers];
    let mut decoded = Decoded {
        score: Score::new(modem),
        start: 0,
        payload_bits: 0,
        payload_errors: 0,
        noise,
        payload: Bits::default(),
        first: None,
    };
    let read =
        |start, count| Ok(resampler.read(start, count)?.into_iter().map(|it| PEAK * it).collect());
    chain.receive(length, read, |frame| {
        let nearest = sent.nearest(&frame);
        decoded.score.add(&chain, &frame, &nearest.labels);
        script.iter_mut().for_each(|script| script.receive(&frame));
        decoded.noise.iter_mut().zip(&frame.noise).for_each(|(sum, noise)| *sum += noise);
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
            "check --sample-rate, and that the dmt keys are those that made the waveform",
        ));
    }
    decoded.noise.iter_mut().for_each(|sum| *sum /= decoded.score.frames as f64);

    if let Some((rtl, script)) = rtl.as_ref().zip(script) {
        let outputs = tools::simulate(Simulator::Verilator, rtl, &script.recording.inputs, None)?;
        if let Some(mismatch) =
            tools::compare(&script.recording.expected, &outputs, Script::FIRST_CLOCK)?.first
        {
            return Err(Error::check(
                format!("the Verilog and the model differ at {mismatch}"),
                "this is a fault in deeplane; please report it with the design and the capture",
            ));
        }
    }
    Ok(decoded)
}
