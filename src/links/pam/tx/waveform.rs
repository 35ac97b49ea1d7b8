//! The transmitter's signal, for an arbitrary waveform generator to play in a loop.

use serde_json::json;

use super::Transmitter;
use super::shaper::model::Model;
use crate::contract::spec::unsuited;
use crate::contract::tx::{MOST_SAMPLES, Options, Waveform};
use crate::contract::{Link, Spec};
use crate::error::Result;
use crate::links::pam::{PamDesign, PamSpec};
use crate::numeric::Ratio;

/// A stretch of the test signal that a generator can repeat, such as a frame.
pub struct Cycle {
    pub length: usize,
    /// The levels without end, from so many symbols before the cycle's start.
    pub levels: Box<dyn Fn(usize) -> Box<dyn Iterator<Item = u8>>>,
    pub payload_start: usize,
    pub payload: Box<dyn ExactSizeIterator<Item = u8>>,
    /// Why the signal breaks where the file repeats, if it does.
    pub seam: Option<String>,
}

impl Transmitter {
    /// The DAC codes of the test signal, as if it had always been sent.
    ///
    /// The first lies on the peak of a cycle's first symbol. Where both the span and the `k` of
    /// `k / l` samples per symbol are odd, no sample does, and it is `1 / 2k` of a symbol early.
    pub fn periodic_codes(&self) -> impl Iterator<Item = i64> + use<> {
        let Self { framing, frame, shaper } = *self;
        let (ratio, span) = (shaper.samples_per_symbol, shaper.pulse.span);
        // In units of 1 / 2k symbols, when the first peak comes after `lead` symbols of the tail.
        let peak = |lead: usize| (2 * lead + span) * ratio.numerator();
        let interval = 2 * ratio.denominator();
        let leads = span..span + ratio.denominator();
        let lead = leads.min_by_key(|&lead| peak(lead) % interval).unwrap_or(span);

        let mut levels = (framing.waveform(frame).levels)(lead);
        let mut model = Model::new(&shaper);
        let word = move || {
            model.step(&levels.by_ref().take(shaper.lanes).collect::<Vec<_>>());
            model.samples.clone()
        };
        std::iter::repeat_with(word).flatten().skip(peak(lead) / interval)
    }
}

/// The frames that `options` ask for.
pub fn of(design: &PamDesign, options: &Options) -> Result<Waveform<'static>> {
    if options.data.is_some() {
        return Err(unsuited("--data", PamSpec::CORE));
    }
    let (transmitter, frames) = (design.transmitter(), options.frames);
    let Transmitter { framing, frame, shaper } = transmitter;
    let Cycle { length, levels, payload_start, payload, seam } = framing.waveform(frame);
    let ratio = if options.unshaped { Ratio::whole(1) } else { shaper.samples_per_symbol };
    let symbol_rate_hz = shaper.lanes as f64 * design.written().clock_mhz * 1e6;
    let is_seamless = |frames: &usize| {
        (frames % ratio.denominator() * length).is_multiple_of(ratio.denominator())
    };
    let enough = (frames..usize::MAX).find(is_seamless).filter(|&enough| enough != frames);
    let remark = enough.map(|enough| {
        format!(
            "At {ratio} samples per symbol the frames end between two samples, so the timing \
             jumps when the file repeats; --frames {enough} loops without a seam.\n"
        )
    });
    let (dac, payload_symbols, has_seam) = (shaper.sample(), payload.len(), seam.is_some());
    Ok(Waveform {
        length: ratio.of(frames.saturating_mul(length).min(MOST_SAMPLES + 1)),
        sample_rate_hz: symbol_rate_hz * ratio.numerator() as f64 / ratio.denominator() as f64,
        samples: match options.unshaped {
            true => Box::new(levels(0).map(move |level| frame.pam.amplitude(level))),
            false => Box::new(transmitter.periodic_codes().map(move |code| dac.real(code))),
        },
        payload,
        content: format!("{frames} x {length} symbols"),
        remark: seam.or(remark).unwrap_or_default(),
        details: json!({
            "symbol_rate_hz": symbol_rate_hz,
            "gain": if options.unshaped { 1.0 } else { shaper.gain() },
            "seamless": is_seamless(&frames) && !has_seam,
            "frames": frames,
            "payload_start": payload_start,
            "payload_symbols": payload_symbols,
        }),
    })
}
