//! From the `timing` and `feedforward` keys to the phase estimator's parameters.

use crate::dsp::PipelineDepth;
use crate::keys::Invalid;
use crate::links::pam::front_end::Downsampler;
use crate::links::pam::keys::{Framing, Pulse};
use crate::links::pam::timing::Choice;
use crate::links::pam::timing::feedforward::Feedforward;
use crate::links::pam::timing::feedforward::unwrapper::Smoothing;
use crate::links::pam::timing::interpolator::{Bend, Interpolator};
use crate::links::pam::{PamSpec, Receiver};

/// Under this roll-off the clock tone is too weak to count as one.
const LEAST_ROLLOFF: f64 = 0.1;
/// The default averaging, in symbols, for rectangular pulses and for the weaker tone of Nyquist ones.
const USUAL_AVERAGING: [usize; 2] = [1024, 2048];
/// A phase that is predicted over some words needs at least this many to be averaged over.
const LEAST_USUAL_WORDS: usize = 16;
/// A continuous receiver predicts the phase over this many symbols, and so spares its data that wait.
const PREDICTED_SYMBOLS: usize = 1536;
/// A header that follows silence is sampled with the phase of this many symbols after it.
const HEADER_LOOK_AHEAD: usize = 256;
/// Noise between frames passes for a tone now and then, but hardly for this many symbols. Smoothing
/// waits for them, or it would hold a header at the phase of the noise.
const FALSE_TONE_SYMBOLS: usize = 2048;

/// The interpolator that takes over the summing from `fixed`.
pub fn interpolator(spec: &PamSpec, fixed: Downsampler) -> Result<Interpolator, Invalid> {
    let rolloff = spec.shaper.rolloff;
    if spec.resolved_pulse() == Pulse::Nyquist && rolloff < LEAST_ROLLOFF {
        return Err(Invalid::new(
            "timing",
            format!("a roll-off of {rolloff} leaves too little clock tone for `feedforward`"),
            format!("use `tracking`, or a shaper.rolloff of {LEAST_ROLLOFF} or more"),
        ));
    }
    let Downsampler { lanes, phases, summed, bits, halves, .. } = fixed;
    let product_clocks = match PipelineDepth::of(spec.clock_mhz) {
        PipelineDepth::Shallow => 0,
        depth => depth.product_clocks(),
    };
    let (group, bend) = (1 + usize::from(halves), Bend::flat(phases));
    Ok(Interpolator { lanes, phases, summed, group, bits, bend, product_clocks })
}

pub fn resolve(spec: &PamSpec, interpolator: Interpolator) -> Choice {
    let (lanes, pipeline) = (spec.lanes, PipelineDepth::of(spec.clock_mhz));
    let causal = Feedforward { interpolator, pipeline, smoothing: None, ahead: -1 };
    let usual = USUAL_AVERAGING[usize::from(spec.resolved_pulse() == Pulse::Nyquist)];
    let averaging = spec.feedforward.averaging.unwrap_or(usual.max(LEAST_USUAL_WORDS * lanes));
    let [first, last] =
        [causal.clock_tone().window_words() as f64, averaging as f64 / lanes as f64]
            .map(|words| libm::log2(words).round() as i32);
    let smoothing = |delay: usize| {
        Some(Smoothing { delay: delay.div_ceil(lanes), shifts: [first, last.max(first)] })
    };
    Choice::Feedforward(match spec.framing {
        Framing::Frames => {
            let ahead = HEADER_LOOK_AHEAD.div_ceil(lanes) as i32;
            Feedforward { smoothing: smoothing(FALSE_TONE_SYMBOLS), ahead, ..causal }
        }
        // The word in which a burst ends may hold the start of the next, and so is left out.
        Framing::Bursts => causal,
        Framing::Continuous => {
            let predicted = (PREDICTED_SYMBOLS / lanes).min(causal.estimate_latency() as usize);
            Feedforward { smoothing: smoothing(0), ahead: -(predicted as i32), ..causal }
        }
    })
}

/// The symbols over which `receiver` averages the phase, after rounding.
pub fn averaging(receiver: &Receiver) -> Option<usize> {
    let symbols = receiver.lanes() << receiver.feedforward()?.smoothing?.shifts[1];
    Some(symbols.clamp(512, 65_536))
}
