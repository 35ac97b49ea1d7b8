//! Why a receiver delivered none of its own frames from a capture: the rate, the channel, or what
//! was sent.

use super::align::Start;
use super::findings::FRAME_SYMBOLS;
use super::measured_channel::{Excerpt, MOST_SYMBOLS, MeasuredChannel};
use super::{Pattern, acquisition, rate, tone};
use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::contract::Link;
use crate::dsp::Adc;
use crate::error::{Error, Result};
use crate::links::pam::PamDesign;
use crate::numeric::Ratio;
use crate::stats::correlate::Moments;

/// The symbols of the pattern that are searched for, and that the channel is fitted to.
const PROBED: usize = 8192;
/// A header is in the capture if it correlates this well with what the channel would make of it.
const PRESENT: f64 = 0.7;

/// The error for a `waveform` in which the receiver of `design` accepted so many `headers`, and
/// delivered nothing. `way_out` is the fix for a capture that holds none of the design's frames.
pub fn explain(design: &PamDesign, waveform: Waveform, headers: usize, way_out: &str) -> Error {
    let symptom = match headers {
        0 => "no frame header of this design was found in the capture",
        _ => "a frame header was found, but no payload followed training on the design's pattern",
    };
    match diagnose(design, waveform, way_out) {
        Ok((cause, fix)) => Error::check(format!("{symptom} at {}: {cause}", waveform.rate()), fix),
        Err(error) => error,
    }
}

/// The likely cause, and its fix.
fn diagnose(design: &PamDesign, waveform: Waveform, way_out: &str) -> Result<(String, String)> {
    let (frame, stated) = (design.receiver().frame, waveform.samples_per_symbol);
    // Without the header, so that frames with another are found too.
    let levels = frame.levels().skip(frame.header.length).take(FRAME_SYMBOLS);
    let pattern = Pattern::new(frame.pam, levels.collect());
    let probed = PROBED.min(pattern.period()).min(waveform.whole_symbols() / 2);
    let tones = tone::find(waveform)?;
    let found = rate::of_pattern(waveform, &rate::suggested(stated, &tones), &pattern, probed)?;
    if let Some(found) = found.filter(|&found| found != stated) {
        return Ok((
            format!("the rate is wrong: the frames are there at {found:.5}"),
            format!("give --samples-per-symbol {found:.5}"),
        ));
    }
    let start = found.map(|_| Start::search(waveform, &pattern, probed)).transpose()?.flatten();
    let Some(Start { alignment, .. }) = start else {
        return Ok(match tones.first().filter(|_| rate::is_contradicted(&tones, stated)) {
            Some(_) => (
                "the signal's clock is at another rate, and the PRBS is at neither".to_owned(),
                format!("check --samples-per-symbol or --symbol-rate; then {way_out}"),
            ),
            None => (
                "nothing speaks against that rate, but the capture holds none of \
                 this design's frames"
                    .to_owned(),
                format!("check levels, frame.prbs and the rate; {way_out}"),
            ),
        });
    };

    let (begins, index) = (alignment.capture_start, alignment.pattern_start);
    let count = alignment.training.min(pattern.period() - index).min(MOST_SYMBOLS);
    let levels: Vec<u8> = (index..index + count).map(|at| pattern.level(at)).collect();
    let excerpt = Excerpt { waveform, start: begins as f64, pam: frame.pam, levels: &levels };
    let channel = excerpt.fit(&design.receiver().adc(), false)?;
    let header = begins as f64 - (index + frame.header.length) as f64;
    let header = if header < 0.0 { header + frame.length as f64 } else { header };
    let is_there = |channel| holds_header(design, waveform, channel, header);
    let Some(channel) = channel.as_ref().filter(|_| header < waveform.symbols()) else {
        return Ok((
            "the rate is right and the frames' pattern is there, but no frame's start is"
                .to_owned(),
            format!("take a capture of at least two frames; or, {way_out}"),
        ));
    };
    if !is_there(channel)? {
        return Ok((
            "the rate is right and the PRBS is there, but without this design's header".to_owned(),
            format!("give frame.header and frame.length as they were sent; or, {way_out}"),
        ));
    }

    let reliable = acquisition::with_reliable_header(channel, design)?;
    let hidden = format!(
        "the rate is right and the frames are there, but the channel's ISI and noise hide a header \
         of {} symbols",
        frame.header.length
    );
    Ok(match reliable.map(|design| design.written().frame.header) {
        Some(length) if length == frame.header.length => (
            "the rate is right and the frames are there, but the equaliser does not open their eye"
                .to_owned(),
            "try more equalizer.taps, equalizer.feedback_taps, or a longer frame.training"
                .to_owned(),
        ),
        Some(length) => (
            hidden,
            format!(
                "send frames with --set frame.header={length}, which this channel lets through, \
                 and decode them with it; to score this capture as it is, give its symbols as \
                 --reference"
            ),
        ),
        None => (
            hidden,
            "no frame.header up to 1024 would be found reliably: improve the link, or give the \
             symbols as --reference"
                .to_owned(),
        ),
    })
}

/// Whether the design's header begins at `time`, as `channel` would deliver it.
fn holds_header(
    design: &PamDesign,
    waveform: Waveform,
    channel: &MeasuredChannel,
    time: f64,
) -> Result<bool> {
    let (receiver, rate) = (design.receiver(), channel.fit.rate);
    let length = receiver.frame.header.length;
    let levels: Vec<u8> = receiver.frame.repeated().take(length + channel.lead).collect();
    let expected = channel.response_to(0, &levels).split_off(channel.lead * rate);
    let grid = Adc { samples_per_symbol: Ratio::whole(rate), ..receiver.adc() };
    let found = Resampler::for_adc(waveform, &grid, time).read(0, expected.len())?;
    Ok(Moments::of(expected.into_iter().zip(found)).correlation() > PRESENT)
}
