//! The co-simulation of a PAM link.

pub mod latency;
pub mod line;
pub mod script;
pub mod stimulus;
#[cfg(test)]
mod tests;
pub mod transmitter;

use super::PamDesign;
use crate::error::{Error, Result};
use crate::flow::cosim::{FirstMismatch, MOST_SAMPLES, Report, Setup, Sources};
use crate::tools::{self, Simulator};
pub use latency::Latency;
use script::Script;
use transmitter::TransmitterScript;

/// Runs the transmitter, and sends what its Verilog gives through a noisy channel to the receiver,
/// with idle clocks. Then the transmitter gets a user's payload, and the receiver a reset, a
/// latency probe and overload.
pub fn run(design: &PamDesign, sources: &Sources, setup: Setup) -> Result<Report> {
    let Setup { simulator, frames, snr_db, trace } = setup;
    let (receiver, frame) = (design.receiver(), design.receiver().frame);
    check_size(design, frames)?;
    let ([transmitter_build, receiver_build], build) = sources.build(simulator, trace.is_some())?;

    let mut sending = TransmitterScript::new(&design.transmitter(), &sources.transmitter);
    let pattern = sending.send_pattern(frames * frame.length + stimulus::flush(receiver));
    sending.send_payload(frame.length + frame.payload_start() + 64 * receiver.lanes());
    let sent = transmitter_build.run(&sending.inputs, None)?;
    let of_transmitter = tools::compare(&sending.expected, &sent, Script::FIRST_CLOCK)?;

    let mut script = Script::new(receiver, &sources.receiver);
    let codes = line::carry(design.link(), &sent, pattern, snr_db)?;
    stimulus::from_reset(&mut script, &codes);
    let after_frames = script.clocks();
    let probe = latency::Probe::send(&mut script);
    stimulus::overload(&mut script);
    let received = receiver_build.run(&script.inputs, trace)?;
    let of_receiver = tools::compare(&script.expected, &received, Script::FIRST_CLOCK)?;

    let latency = probe.count(&received);
    let total = |port| received.get(after_frames, port, 0) as u64;
    Ok(Report {
        simulator,
        build,
        cycles: script.clocks(),
        mismatches: of_transmitter.mismatches + of_receiver.mismatches,
        first_mismatch: FirstMismatch::of(&sources.transmitter, of_transmitter.first)
            .or(FirstMismatch::of(&sources.receiver, of_receiver.first)),
        transmitter_cycles: sent.len(),
        latency_cycles: latency.map(|latency| latency.bits),
        counter_latency_cycles: latency.map(|latency| latency.counter),
        link_latency_cycles: None,
        shaper_symbol_cycles: None,
        frames: total("frame_count"),
        bits: total("bit_count"),
        bit_errors: total("error_count"),
        codes,
    })
}

/// Counts the latency of `design` in a simulation of the probe alone.
pub fn count_latency(design: &PamDesign, simulator: Simulator) -> Result<Option<Latency>> {
    let rtl = design.receiver_rtl()?;
    let mut script = Script::new(design.receiver(), &rtl);
    let probe = latency::Probe::send(&mut script);
    Ok(probe.count(&tools::simulate(simulator, &rtl, &script.inputs, None)?))
}

fn check_size(design: &PamDesign, frames: usize) -> Result<()> {
    let frame = &design.receiver().frame;
    let rates = [
        design.receiver().adc().samples_per_symbol,
        design.transmitter().shaper.samples_per_symbol,
    ];
    let symbols = frames.saturating_mul(frame.length).saturating_add(frame.payload_start());
    if rates.iter().all(|rate| symbols as f64 * rate.to_f64() <= MOST_SAMPLES as f64) {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "{frames} frames of {} symbols are past the limit of {MOST_SAMPLES} samples in a co-simulation",
            frame.length
        ),
        "lower --frames, or shorten the frame with --set frame.length=N",
    ))
}
