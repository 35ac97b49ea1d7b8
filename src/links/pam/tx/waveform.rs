//! The transmitter's signal, for an arbitrary waveform generator to play in a loop.

use serde_json::json;

use super::Transmitter;
use super::shaper::model::Model;
use crate::contract::spec::unsuited;
use crate::contract::tx::{MOST_SAMPLES, Options, Waveform};
use crate::contract::{Link, Spec};
use crate::dsp::Pam;
use crate::error::Result;
use crate::links::pam::{PamDesign, PamSpec};
use crate::numeric::Ratio;

impl Transmitter {
    /// The DAC codes of frame after frame, as if frames had always been sent.
    ///
    /// The first lies on the peak of a frame's first symbol. Where both the span and the `k` of
    /// `k / l` samples per symbol are odd, no sample does, and it is `1 / 2k` of a symbol early.
    pub fn periodic_codes(&self) -> impl Iterator<Item = i64> + use<> {
        let Self { frame, shaper } = *self;
        let (ratio, span) = (shaper.samples_per_symbol, shaper.pulse.span);
        // In units of 1 / 2k symbols, when the first peak comes after `lead` symbols of the tail.
        let peak = |lead: usize| (2 * lead + span) * ratio.numerator();
        let interval = 2 * ratio.denominator();
        let leads = span..span + ratio.denominator();
        let lead = leads.min_by_key(|&lead| peak(lead) % interval).unwrap_or(span);

        let mut levels = frame.repeated().skip(frame.length - lead % frame.length);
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
    let Transmitter { frame, shaper } = transmitter;
    let ratio = if options.unshaped { Ratio::whole(1) } else { shaper.samples_per_symbol };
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
    Ok(Waveform {
        length: ratio.of(frames.saturating_mul(frame.length).min(MOST_SAMPLES + 1)),
        sample_rate_hz: symbol_rate_hz * ratio.numerator() as f64 / ratio.denominator() as f64,
        samples: match options.unshaped {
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
            "gain": if options.unshaped { 1.0 } else { shaper.gain() },
            "seamless": is_seamless(&frames),
            "frames": frames,
            "payload_start": frame.payload_start(),
            "payload_symbols": frame.data(),
        }),
    })
}
