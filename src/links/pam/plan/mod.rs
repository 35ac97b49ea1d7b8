//! From the keys of a design file to the parameters of its cores.

mod bursts;
pub mod equalizer;
pub mod fec;
pub mod feedforward;
mod positions;
pub mod tracking;

use super::framing::Choice;
use super::framing::bursts::Bursts;
use super::framing::continuous::Continuous;
use super::front_end::{Downsampler, Resampler};
use super::keys::{FrameSpec, Framing, Pulse, ShaperSpec, Timing};
use super::sync::Header;
use super::timing::interpolator::Interpolator;
use super::tx::Transmitter;
use super::tx::shaper::Shaper;
use super::{Frame, PamSpec, Receiver, released};
use crate::dsp::Srrc;
use crate::dsp::prbs::Polynomial;
use crate::keys::{Auto, Invalid};

/// The top bits of a sample that are enough to find a header and to measure it to a few percent.
const MEASURED_BITS: u32 = 7;

/// The receiver of a spec whose ranges have been checked, or the key that makes it impossible.
pub fn receiver(spec: &PamSpec) -> Result<Receiver, Invalid> {
    let (resampler, mut downsampler) = front_end(spec);
    let mut interpolator = None;
    if spec.timing != Timing::Fixed {
        let (ahead, behind) = retiming(spec, downsampler)?;
        (interpolator, downsampler) = (Some(ahead), behind);
    }
    downsampler.frac = symbol_frac(spec, &downsampler);
    let equalizer = equalizer::resolve(spec, downsampler.symbol())?;
    if equalizer.absorbs_level_errors() && downsampler.summed > 1 {
        downsampler.measured_bits = downsampler.bits.min(MEASURED_BITS);
    }
    let pam = equalizer.pam;
    let polynomial = Polynomial::of_order(spec.frame.prbs)
        .ok_or_else(|| Invalid::new("frame.prbs", "no such pattern", "use 15, 23 or 31"))?;
    let FrameSpec { length, training, .. } = spec.frame;
    let preamble = spec.frame.preamble.unwrap_or(0);
    let header = Header { length: preamble + spec.frame.header, preamble };
    let fec = fec::code(spec)?;
    let frame = Frame {
        pam,
        header,
        polynomial,
        guard: 0,
        training,
        length,
        fec,
        precoded: spec.precoding,
    };

    let mut receiver = Receiver {
        resampler,
        recovery: None,
        downsampler,
        equalizer,
        framing: framing(spec),
        frame,
        reference_port: spec.frame.reference_port,
    };
    match interpolator {
        Some(block) if spec.timing == Timing::Tracking => {
            receiver = tracking::close(spec, receiver, block)?
        }
        Some(block) => receiver.recovery = Some(feedforward::resolve(spec, block)),
        None => {}
    }
    match receiver.framing {
        Choice::Frames => receiver.frame.guard = guard(&receiver, spec.frame.guard)?,
        Choice::Bursts(framing) => receiver.frame = bursts::frame(spec, &receiver, framing)?,
        Choice::Continuous(_) => return Ok(receiver),
    }
    receiver.frame.guard = fec::fitted_guard(&receiver.frame, spec.frame.guard)?;
    check_frame(&receiver)?;
    Ok(receiver)
}

/// The interpolator that takes over the summing from `fixed`, and the down-sampler after it.
fn retiming(spec: &PamSpec, fixed: Downsampler) -> Result<(Interpolator, Downsampler), Invalid> {
    if fixed.phases < 2 {
        let problem = "one sample in a symbol says nothing of the time between two symbols";
        let fix = "use `fixed`, or an adc.samples_per_symbol of 2 or more";
        return Err(Invalid::new("timing", problem, fix));
    }
    let (interpolator, halves) = match spec.timing {
        Timing::Tracking => tracking::interpolator(spec, fixed)?,
        _ => (feedforward::interpolator(spec, fixed)?, fixed.halves),
    };
    let (group, bits) = (interpolator.group, interpolator.output().width());
    Ok((interpolator, Downsampler::new(fixed.lanes + 1, [group, 1], halves, bits)))
}

/// The fraction bits of a symbol: those of its samples' sum, as far as `precision` can use them,
/// and enough for a fine offset. An AGC or a weak burst needs a finer one than a frame does.
fn symbol_frac(spec: &PamSpec, downsampler: &Downsampler) -> i32 {
    let least = if spec.framing == Framing::Frames { 9 } else { 11 };
    downsampler.exact_frac().clamp(least, (spec.precision as i32 - 3).max(11))
}

fn framing(spec: &PamSpec) -> Choice {
    match spec.framing {
        Framing::Frames => Choice::Frames,
        Framing::Continuous => Choice::Continuous(Continuous { pattern: spec.resolved_pattern() }),
        Framing::Bursts => Choice::Bursts(Bursts { keeps_taps: spec.bursts.keep_taps }),
    }
}

/// The transmitter of a spec, which sends the frames of its receiver.
pub fn transmitter(spec: &PamSpec, frame: Frame) -> Transmitter {
    let ShaperSpec { samples_per_symbol, dac_bits, .. } = spec.shaper;
    let shaper = Shaper {
        lanes: spec.lanes,
        pam: frame.pam,
        pulse: pulse(spec),
        samples_per_symbol,
        dac_bits,
    };
    Transmitter { framing: framing(spec), frame, shaper }
}

fn pulse(spec: &PamSpec) -> Srrc {
    Srrc { rolloff: spec.shaper.rolloff, span: spec.shaper.span }
}

fn front_end(spec: &PamSpec) -> (Option<Resampler>, Downsampler) {
    let (lanes, samples_per_symbol, adc_bits) =
        (spec.lanes, spec.adc.samples_per_symbol, spec.adc.bits);
    let halves = spec.equalizer.taps_per_symbol == 2;
    match spec.resolved_pulse() {
        Pulse::Rectangular => {
            let phases = samples_per_symbol.numerator();
            (None, Downsampler::new(lanes, [phases, phases], halves, adc_bits))
        }
        Pulse::Nyquist => {
            let resampler = Resampler { lanes, pulse: pulse(spec), samples_per_symbol, adc_bits };
            let bits = resampler.output().width();
            (Some(resampler), Downsampler::new(lanes, [Resampler::PHASES, 1], halves, bits))
        }
    }
}

/// The guard keeps its usual length whenever it can, so that receivers that differ in lanes or
/// taps share one frame; a receiver that needs longer joins the training late.
fn guard(receiver: &Receiver, guard: Auto<usize>) -> Result<usize, Invalid> {
    let frame = &receiver.frame;
    let [own, released] = [receiver.earliest_payload(), released::earliest_payload(receiver)]
        .map(|start| start.saturating_sub(frame.header.length + frame.training));
    let needed = own.min(released);
    match guard {
        Auto::Auto => Ok(released.max(FrameSpec::AUTO_GUARD)),
        Auto::Set(guard) if guard >= needed => Ok(guard),
        Auto::Set(guard) => Err(Invalid::new(
            "frame.guard",
            format!("with {guard} symbols, the training is over before this receiver can use it"),
            format!("use `auto` or at least {needed}, or lengthen frame.training"),
        )),
    }
}

fn check_frame(receiver: &Receiver) -> Result<(), Invalid> {
    let frame = &receiver.frame;
    let least = frame.payload_start() + 2 * receiver.slots();
    if frame.length >= least {
        return Ok(());
    }
    Err(Invalid::new(
        "frame.length",
        format!(
            "{} symbols leave less than two words of payload after a header of {}, a guard of {} and training of {}",
            frame.length, frame.header.length, frame.guard, frame.training
        ),
        format!("use {least} or more, or fewer lanes"),
    ))
}
