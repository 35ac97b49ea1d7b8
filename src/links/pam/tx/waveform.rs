//! The transmitter's signal, for an arbitrary waveform generator to play in a loop.

use serde_json::json;

use super::Transmitter;
use super::generator::{self, Rates};
use super::shaper::Shaper;
use super::shaper::model::Model;
use crate::contract::spec::unsuited;
use crate::contract::tx::{MOST_SAMPLES, Options, Waveform};
use crate::contract::{Link, Spec};
use crate::error::Result;
use crate::links::pam::{PamDesign, PamSpec};
use crate::numeric::Ratio;

/// Longer filler repeats after so many symbols.
const MOST_FILLER: usize = 1 << 16;

/// Gives the levels without end, from so many symbols before a cycle's start.
type Levels = Box<dyn Fn(usize) -> Box<dyn Iterator<Item = u8>>>;

/// A stretch of the test signal that a generator can repeat, such as a frame.
pub struct Cycle {
    pub length: usize,
    pub levels: Levels,
    pub payload_start: usize,
    pub payload: Box<dyn ExactSizeIterator<Item = u8>>,
    /// Why the signal breaks where the file repeats, if it does.
    pub seam: Option<String>,
}

/// The DAC codes of a cycle's `levels`.
///
/// The first lies on the peak of a cycle's first symbol. Where both the span and the `k` of
/// `k / l` samples per symbol are odd, no sample does, and it is `1 / 2k` of a symbol early.
fn codes(shaper: Shaper, levels: &Levels) -> impl Iterator<Item = i64> + use<> {
    let (ratio, span) = (shaper.samples_per_symbol, shaper.pulse.span);
    // In units of 1 / 2k symbols, when the first peak comes after `lead` symbols of the tail.
    let peak = |lead: usize| (2 * lead + span) * ratio.numerator();
    let interval = 2 * ratio.denominator();
    let leads = span..span + ratio.denominator();
    let lead = leads.min_by_key(|&lead| peak(lead) % interval).unwrap_or(span);

    let (mut levels, mut model) = (levels(lead), Model::new(&shaper));
    let word = move || {
        model.step(&levels.by_ref().take(shaper.lanes).collect::<Vec<_>>());
        model.samples.clone()
    };
    std::iter::repeat_with(word).flatten().skip(peak(lead) / interval)
}

/// `levels` with `count` symbols of filler after the first `symbols`. The filler repeats the end of
/// the `payload`, so it holds no header, and keeps a receiver's level and clock steady.
fn with_filler(levels: Levels, symbols: usize, count: usize, payload: usize) -> Levels {
    let source = count.min(payload).min(MOST_FILLER);
    let filler = Vec::from_iter(levels(source).take(source)).into_iter().cycle().take(count);
    Box::new(move |lead| {
        let before = levels(lead).take(lead).chain(filler.clone()).skip(count);
        Box::new(before.chain(levels(0).take(symbols)).chain(filler.clone()).chain(levels(0)))
    })
}

/// The frames that `options` ask for.
pub fn of(design: &PamDesign, options: &Options) -> Result<Waveform<'static>> {
    if options.data.is_some() {
        return Err(unsuited("--data", PamSpec::CORE));
    }
    let (Transmitter { framing, frame, shaper }, frames) = (design.transmitter(), options.frames);
    let Cycle { length, mut levels, payload_start, payload, mut seam } = framing.waveform(frame);
    let rates =
        Rates::of(options, &shaper, shaper.lanes as f64 * design.written().clock_mhz * 1e6)?;
    let ratio = rates.samples_per_symbol;
    // The lanes do not change the samples, but a word must hold a whole number of them.
    let lanes = shaper.lanes.next_multiple_of(ratio.denominator());
    let shaper = Shaper { lanes, samples_per_symbol: ratio, ..shaper };

    let framed = frames.saturating_mul(length).min(MOST_SAMPLES + 1);
    let granularity = options.granularity.unwrap_or(1);
    let whole = |symbols| generator::padded(symbols, ratio, granularity);
    let symbols = if options.granularity.is_some() { whole(framed) } else { framed };
    // The fewest frames, from those asked for, that fit with no filler.
    let period = Ratio::new(whole(1), length).map_or(1, Ratio::numerator);
    let enough = frames.checked_next_multiple_of(period).unwrap_or(frames);
    let (filler, payload_symbols) = (symbols - framed, payload.len());
    if filler > 0 {
        levels = with_filler(levels, framed, filler, payload_symbols);
    }
    if seam.is_none() && filler > 0 && !framing.has_frames() {
        seam = Some(format!(
            "The filler breaks the pattern, so a checker must synchronise again each time the \
             file repeats; --frames {enough} needs no filler.\n"
        ));
    }
    if seam.is_none() && symbols % ratio.denominator() != 0 {
        seam = Some(format!(
            "At {ratio} samples per symbol the frames end between two samples, so the timing \
             jumps when the file repeats; --frames {enough} loops without a seam.\n"
        ));
    }

    let (dac, sent) = (shaper.sample(), format!("{frames} x {length} symbols"));
    Ok(Waveform {
        pre_fec: None,
        length: ratio.of(symbols.min(MOST_SAMPLES + 1)),
        sample_rate_hz: rates.sample_hz,
        samples: match options.unshaped {
            true => {
                Box::new(generator::held(levels(0).map(move |it| frame.pam.amplitude(it)), ratio))
            }
            false => Box::new(codes(shaper, &levels).map(move |code| dac.real(code))),
        },
        payload,
        content: if filler > 0 { format!("{sent}, and {filler} of filler") } else { sent },
        details: json!({
            "symbol_rate_hz": rates.symbol_hz,
            "samples_per_symbol": ratio.to_f64(),
            "gain": if options.unshaped { 1.0 } else { shaper.gain() },
            "seamless": seam.is_none(),
            "frames": frames,
            "padding": ratio.of(symbols.min(MOST_SAMPLES + 1)) - ratio.of(framed),
            "payload_start": payload_start,
            "payload_symbols": payload_symbols,
        }),
        remark: rates.remark.into_iter().chain(seam).collect(),
    })
}
