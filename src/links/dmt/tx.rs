//! A DMT design's frames as a waveform.

use std::sync::Arc;

use rayon::prelude::*;
use serde_json::json;

use super::bit_file::read_bits;
use super::hardware;
use super::keys::DmtSpec;
use super::modem::{Modem, Payload};
use crate::contract::spec::unsuited;
use crate::contract::tx::{FEWER_FRAMES, Options, Waveform, check_length};
use crate::contract::{Engine, Spec};
use crate::error::{Error, Result};

/// The samples of DMT frames that are made at a time, on all CPU cores.
const BATCH_SAMPLES: usize = 1 << 21;

pub fn waveform<'a>(modem: &'a Modem, options: &Options) -> Result<Waveform<'a>> {
    if options.unshaped {
        return Err(unsuited("--unshaped", DmtSpec::CORE));
    }
    if options.rates().next().is_some() {
        let cause = "a DMT waveform has the sample rate of its design, and takes no other rate";
        return Err(Error::input(cause, "set dmt.sample_rate_ghz to the generator's"));
    }
    let data = options.data.as_ref().map(read_bits);
    let (data, payload) =
        (Arc::new(data.transpose()?.unwrap_or_default()), Arc::new(Payload::new(modem)));
    let (filled, length) = (payload.frames_in(&data), modem.frame_samples());
    check_length(filled * length, filled, "send less --data, or more bits in each symbol")?;
    let frames = options.frames.max(filled);
    check_length(frames.saturating_mul(length), frames, FEWER_FRAMES)?;

    let (sender, first) =
        (hardware::of(modem, Engine::Model), payload.frame(&payload.part(&data, 0)));
    let (own_data, own_payload) = (data.clone(), payload.clone());
    let pre_fec = (0..frames).flat_map(move |index| {
        let bits = own_payload.part(&own_data, index % filled);
        modem.label_bits(&own_payload.unshaped_labels(&bits, modem.symbols))
    });
    let waveform = move |index: usize| match index % filled {
        0 => sender.waveform(&first.labels),
        index => sender.waveform(&payload.frame(&payload.part(&data, index)).labels),
    };
    let batch = (BATCH_SAMPLES / length).max(1);
    let batches = (0..frames).step_by(batch).map(move |start| {
        (start..frames.min(start + batch)).into_par_iter().map(&waveform).collect::<Vec<_>>()
    });
    let padding =
        (frames * length).next_multiple_of(options.granularity.unwrap_or(1)) - frames * length;
    let silence = if padding > 0 { format!(", and {padding} zeros") } else { String::new() };
    Ok(Waveform {
        length: frames * length + padding,
        sample_rate_hz: modem.sample_rate_hz,
        samples: Box::new(batches.flatten().flatten().chain(std::iter::repeat_n(0.0, padding))),
        content: format!("{frames} x {} bits of payload{silence}", first.bits.len()),
        remark: String::new(),
        details: json!({ "frames": frames, "padding": padding, "payload_bits": first.bits.len() }),
        pre_fec: Some(Box::new(pre_fec)),
        payload: Box::new(first.bits.into_iter()),
    })
}
