//! Co-simulation: the Verilog against the golden model, on every output and every clock.

mod latency;
mod script;
pub mod stimulus;
#[cfg(test)]
mod tests;

use std::io::Write;

use serde::Serialize;

pub use latency::Latency;
pub use script::Script;

use crate::cores::receiver::Receiver;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::hdl::Rtl;
use crate::tools::{self, Mismatch, Simulator};

/// The stimulus is held in memory, so its ADC samples are limited.
const MOST_SAMPLES: usize = 1 << 27;

/// What a co-simulation found.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub simulator: Simulator,
    pub cycles: usize,
    pub mismatches: u64,
    pub first_mismatch: Option<Mismatch>,
    /// Counted in the simulation; nothing if the Verilog did not deliver the probe.
    pub latency_cycles: Option<u32>,
    pub counter_latency_cycles: Option<u32>,
    /// The Verilog's own counters after the noisy frames.
    pub frames: u64,
    pub bits: u64,
    pub bit_errors: u64,
}

impl Report {
    /// Fails unless the Verilog equals the model, and has the latency that `design` states.
    pub fn verdict(&self, design: &Design) -> Result<()> {
        if let Some(first) = &self.first_mismatch {
            return Err(Error::check(
                format!("{} mismatches; the first at {first}", self.mismatches),
                "pass --trace FILE and look at the waveform before that clock",
            ));
        }
        let stated = [design.latency_cycles(), design.counter_latency_cycles()];
        match [self.latency_cycles, self.counter_latency_cycles] {
            counted if counted == stated.map(Some) => Ok(()),
            [Some(bits), Some(counter)] => Err(Error::check(
                format!(
                    "the latencies counted are {bits} and {counter} clocks, not {} and {}",
                    stated[0], stated[1]
                ),
                "this is a fault in deeplane; please report it with the design",
            )),
            _ => Err(Error::check(
                "the receiver did not deliver a noise-free frame, so its latency was not counted",
                "give the design more ADC bits, precision or training, or a smaller step",
            )),
        }
    }
}

/// Runs `rtl` through noisy frames with idle clocks, a reset, a latency probe and overload.
pub fn run(
    receiver: &Receiver,
    rtl: &Rtl,
    simulator: Simulator,
    frames: usize,
    trace: Option<&mut dyn Write>,
) -> Result<Report> {
    check_size(receiver, frames)?;
    let mut script = Script::new(receiver, rtl);
    stimulus::noisy_frames(&mut script, frames.saturating_mul(receiver.frame.length));
    let after_frames = script.clocks();
    let probe = latency::Probe::send(&mut script);
    stimulus::overload(&mut script);

    let simulated = tools::simulate(simulator, rtl, &script.inputs, trace)?;
    let comparison = tools::compare(&script.expected, &simulated, Script::FIRST_CLOCK)?;
    let latency = probe.count(&simulated);
    let total = |port| simulated.get(after_frames, port, 0) as u64;
    Ok(Report {
        simulator,
        cycles: script.clocks(),
        mismatches: comparison.mismatches,
        first_mismatch: comparison.first,
        latency_cycles: latency.map(|latency| latency.bits),
        counter_latency_cycles: latency.map(|latency| latency.counter),
        frames: total("frame_count"),
        bits: total("bit_count"),
        bit_errors: total("error_count"),
    })
}

/// Counts the latency of `design` in a simulation of the probe alone.
pub fn count_latency(design: &Design, simulator: Simulator) -> Result<Option<Latency>> {
    let rtl = design.receiver_rtl()?;
    let mut script = Script::new(design.receiver(), &rtl);
    let probe = latency::Probe::send(&mut script);
    Ok(probe.count(&tools::simulate(simulator, &rtl, &script.inputs, None)?))
}

fn check_size(receiver: &Receiver, frames: usize) -> Result<()> {
    let frame = &receiver.frame;
    let symbols = frames.saturating_mul(frame.length).saturating_add(frame.payload_start());
    if symbols.saturating_mul(receiver.downsampler.phases) <= MOST_SAMPLES {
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
