//! The co-simulation of a PAM link.

pub mod latency;
pub mod line;
pub mod script;
pub mod stimulus;
#[cfg(test)]
mod tests;
pub mod transmitter;

use super::{PamDesign, Receiver};
use crate::contract::cosim::{
    FIRST_CLOCK, MOST_BENCH_WORDS, MOST_SAMPLES, Outcome, Recording, Setup, build_both,
};
use crate::error::{Error, Result};
use crate::tools::{self, Simulator};
use crate::verilog::Rtl;
pub use latency::Latency;
use script::Script;
use transmitter::TransmitterScript;

const BENCH_PAYLOAD_WORDS: usize = 256;

/// Runs the transmitter, and sends what its Verilog gives through a noisy channel to the receiver,
/// with idle clocks. Then the transmitter gets a user's payload, and the receiver a reset, a
/// latency probe and overload.
pub fn run(design: &PamDesign, [rx, tx]: [&Rtl; 2], setup: Setup) -> Result<Outcome> {
    let Setup { simulator, frames, snr_db, trace } = setup;
    let (receiver, frame) = (design.receiver(), design.receiver().frame);
    check_size(design, frames)?;
    let ([receiver_build, transmitter_build], build) =
        build_both(simulator, [rx, tx], trace.is_some())?;

    let mut sending = TransmitterScript::new(&design.transmitter(), tx);
    let pattern = sending.send_pattern(noisy_symbols(receiver, frames) + stimulus::flush(receiver));
    sending.send_payload(frame.length + receiver.framing.lead_in(receiver) + 64 * receiver.lanes());
    let sent = transmitter_build.run(&sending.inputs, None)?;
    let of_transmitter = tools::compare(&sending.expected, &sent, FIRST_CLOCK)?;

    let mut script = Script::new(receiver, rx);
    let codes = line::carry(design.line(), &sent, pattern, snr_db)?;
    stimulus::from_reset(&mut script, &codes);
    let after_frames = script.clocks();
    let probe = latency::Probe::send(&mut script);
    stimulus::overload(&mut script);
    let received = receiver_build.run(&script.inputs, trace)?;
    let of_receiver = tools::compare(&script.expected, &received, FIRST_CLOCK)?;

    let latency = probe.count(&received);
    let counts_errors = receiver.framing.counts_errors();
    let total = |port| received.get(after_frames, port, 0) as u64;
    let [bits, bit_errors, frames] = ["bit_count", "error_count", "frame_count"].map(total);
    let payload = receiver.framing.describe_counts([bits, bit_errors, frames]);
    let mut outcome = Outcome {
        build,
        cycles: script.clocks(),
        transmitter_cycles: sent.len(),
        latency_cycles: latency.map(|latency| latency.bits),
        counter_latency_cycles: latency.map(|it| it.counter).filter(|_| counts_errors),
        frames: if payload.is_some() { 0 } else { frames },
        bits,
        bit_errors,
        payload,
        codes,
        ..Outcome::default()
    };
    outcome.add(tx, of_transmitter);
    outcome.add(rx, of_receiver);
    Ok(outcome)
}

/// Counts the latency of `design` in a simulation of the probe alone.
pub fn count_latency(design: &PamDesign, simulator: Simulator) -> Result<Option<Latency>> {
    let rtl = design.receiver_rtl()?;
    let mut script = Script::new(design.receiver(), &rtl);
    let probe = latency::Probe::send(&mut script);
    Ok(probe.count(&tools::simulate(simulator, &rtl, &script.inputs, None)?))
}

/// The symbols of so many `frames`, or as many as the receiver needs to deliver some.
fn noisy_symbols(receiver: &Receiver, frames: usize) -> usize {
    (frames * receiver.frame.length).max(receiver.framing.lead_in(receiver) + 2 * receiver.slots())
}

fn check_size(design: &PamDesign, frames: usize) -> Result<()> {
    let frame = &design.receiver().frame;
    let rates = [
        design.receiver().adc().samples_per_symbol,
        design.transmitter().shaper.samples_per_symbol,
    ];
    let lead_in = design.receiver().framing.lead_in(design.receiver());
    let symbols = frames.saturating_mul(frame.length).saturating_add(lead_in);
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

/// What the self-checking benches hold: one frame, or as much of it as their length allows.
pub fn benches(design: &PamDesign, [receiver, transmitter]: [&Rtl; 2]) -> [Recording; 2] {
    let (frame, lanes) = (&design.receiver().frame, design.receiver().lanes());
    let payload = frame.fec.map_or(0, |code| code.block()).max(BENCH_PAYLOAD_WORDS * lanes);
    let wanted = design.receiver().framing.lead_in(design.receiver()) + payload;
    let symbols = noisy_symbols(design.receiver(), 1).min(wanted).min(MOST_BENCH_WORDS * lanes);
    let mut received = Script::new(design.receiver(), receiver);
    stimulus::noisy_frames(&mut received, symbols);
    let mut sent = TransmitterScript::new(&design.transmitter(), transmitter);
    sent.send_payload(symbols);
    [
        Recording { inputs: received.inputs, expected: received.expected },
        Recording { inputs: sent.inputs, expected: sent.expected },
    ]
}
