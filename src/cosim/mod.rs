//! Co-simulation: the Verilog against the golden model, on every output and every clock.

mod latency;
mod line;
mod script;
pub mod stimulus;
#[cfg(test)]
mod tests;
mod transmitter;

use std::io::Write;

use serde::Serialize;

pub use latency::Latency;
pub use script::Script;
pub use transmitter::TransmitterScript;

use crate::design::Design;
use crate::error::{Error, Result};
use crate::hdl::Rtl;
use crate::tools::{self, Build, Mismatch, Simulation, Simulator};

/// The stimulus is held in memory, so its ADC samples are limited.
const MOST_SAMPLES: usize = 1 << 27;

/// What a co-simulation found.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub simulator: Simulator,
    /// Cached if neither core had to be compiled.
    pub build: Build,
    pub cycles: usize,
    pub mismatches: u64,
    pub first_mismatch: Option<FirstMismatch>,
    /// The clocks of the transmitter's simulation. Its mismatches count in `mismatches`.
    pub transmitter_cycles: usize,
    /// Counted in the simulation; nothing if the Verilog did not deliver the probe.
    pub latency_cycles: Option<u32>,
    pub counter_latency_cycles: Option<u32>,
    /// The Verilog's own counters after the noisy frames.
    pub frames: u64,
    pub bits: u64,
    pub bit_errors: u64,
    /// The ADC codes of those frames.
    #[serde(skip)]
    pub codes: Vec<i64>,
}

/// Where the Verilog first leaves the model.
#[derive(Clone, Debug, Serialize)]
pub struct FirstMismatch {
    module: String,
    #[serde(flatten)]
    mismatch: Mismatch,
}

impl Report {
    /// Fails unless the Verilog equals the model, and has the latency that `design` states.
    pub fn verdict(&self, design: &Design) -> Result<()> {
        if let Some(FirstMismatch { module, mismatch }) = &self.first_mismatch {
            return Err(Error::check(
                format!("{} mismatches; the first in {module} at {mismatch}", self.mismatches),
                "pass --trace FILE and look at the waveform before that clock",
            ));
        }
        let stated = [design.latency_cycles(), design.counter_latency_cycles()];
        // A timing loop may settle on a phase that saves a clock.
        let slack = u32::from(design.receiver().tracking.is_some());
        let fits = |counted: u32, stated: u32| (stated - slack..=stated).contains(&counted);
        match [self.latency_cycles, self.counter_latency_cycles] {
            [Some(bits), Some(counter)] if fits(bits, stated[0]) && fits(counter, stated[1]) => {
                Ok(())
            }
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

/// The Verilog of both ends of a link.
#[derive(Clone, Debug)]
pub struct Sources {
    pub transmitter: Rtl,
    pub receiver: Rtl,
}

impl Sources {
    pub fn of(design: &Design) -> Result<Self> {
        Ok(Self { transmitter: design.transmitter_rtl()?, receiver: design.receiver_rtl()? })
    }
}

/// Runs the transmitter, and sends what its Verilog gives through a noisy channel to the receiver,
/// with idle clocks. Then the transmitter gets a user's payload, and the receiver a reset, a
/// latency probe and overload. `trace` gets the receiver's signals.
pub fn run(
    design: &Design,
    sources: &Sources,
    simulator: Simulator,
    frames: usize,
    snr_db: Option<f64>,
    trace: Option<&mut dyn Write>,
) -> Result<Report> {
    let (receiver, frame) = (design.receiver(), design.receiver().frame);
    check_size(design, frames)?;
    let traced = trace.is_some();
    let (transmitter_build, receiver_build) = rayon::join(
        || Simulation::build(simulator, &sources.transmitter, false),
        || Simulation::build(simulator, &sources.receiver, traced),
    );
    let (transmitter_build, receiver_build) = (transmitter_build?, receiver_build?);
    let is_cached = [transmitter_build.origin, receiver_build.origin] == [Build::Cached; 2];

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
    let place = |rtl: &Rtl, first: Option<Mismatch>| {
        first.map(|mismatch| FirstMismatch { module: rtl.top.clone(), mismatch })
    };
    Ok(Report {
        simulator,
        build: if is_cached { Build::Cached } else { Build::Compiled },
        cycles: script.clocks(),
        mismatches: of_transmitter.mismatches + of_receiver.mismatches,
        first_mismatch: place(&sources.transmitter, of_transmitter.first)
            .or(place(&sources.receiver, of_receiver.first)),
        transmitter_cycles: sent.len(),
        latency_cycles: latency.map(|latency| latency.bits),
        counter_latency_cycles: latency.map(|latency| latency.counter),
        frames: total("frame_count"),
        bits: total("bit_count"),
        bit_errors: total("error_count"),
        codes,
    })
}

/// Counts the latency of `design` in a simulation of the probe alone.
pub fn count_latency(design: &Design, simulator: Simulator) -> Result<Option<Latency>> {
    let rtl = design.receiver_rtl()?;
    let mut script = Script::new(design.receiver(), &rtl);
    let probe = latency::Probe::send(&mut script);
    Ok(probe.count(&tools::simulate(simulator, &rtl, &script.inputs, None)?))
}

fn check_size(design: &Design, frames: usize) -> Result<()> {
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
