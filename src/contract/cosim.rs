//! What a link's co-simulation is given, and what it finds.

use std::io::Write;

use serde::Serialize;

use super::{Engine, Latency};
use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::tools::{self, Build, Comparison, Mismatch, Simulation, Simulator, Vectors};
use crate::verilog::Rtl;

/// The stimulus is held in memory, so its ADC samples are limited.
pub const MOST_SAMPLES: usize = 1 << 27;
/// The first clock whose outputs are defined: every stimulus begins with a reset.
pub const FIRST_CLOCK: usize = 1;
/// The most clocks in a self-checking bench.
pub const MOST_BENCH_WORDS: usize = 16_384;

pub struct Setup<'a> {
    pub simulator: Simulator,
    pub frames: usize,
    /// The SNR of the noisy frames, in place of the link's default.
    pub snr_db: Option<f64>,
    /// Where to write a VCD waveform of the receiver's signals.
    pub trace: Option<&'a mut dyn Write>,
}

/// What a co-simulation found. It serialises as the JSON of `deeplane cosim`.
#[derive(Clone, Debug, Default, Serialize)]
#[must_use = "its verdict says whether the Verilog passed"]
pub struct Outcome {
    /// The simulator that ran.
    pub simulator: Simulator,
    /// Cached if nothing had to be compiled.
    pub(crate) build: Build,
    /// The clocks of the receiver's simulation.
    pub cycles: usize,
    /// Values that differ from the model's, over all top modules, clocks, ports and lanes.
    pub mismatches: u64,
    pub(crate) first_mismatch: Option<FirstMismatch>,
    pub(crate) transmitter_cycles: usize,
    /// From a sample to its bits, counted at the simulated ports; nothing if no data came out.
    pub latency_cycles: Option<u32>,
    /// The same to the error counter, if the receiver has one.
    pub counter_latency_cycles: Option<u32>,
    /// The same from the transmitter's input to the receiver's output, if the two run in one loop.
    pub link_latency_cycles: Option<u32>,
    /// The clocks that a shaper which works on whole symbols took for one.
    pub(crate) shaper_symbol_cycles: Option<u32>,
    /// The noisy frames that the receiver delivered.
    pub frames: u64,
    /// Their payload bits.
    pub bits: u64,
    /// Those that were wrong.
    pub bit_errors: u64,
    /// The ADC codes of those frames, for plots.
    #[serde(skip)]
    pub(crate) codes: Vec<i64>,
    /// The counts in words, if they are not those of frames.
    #[serde(skip)]
    pub(crate) payload: Option<String>,
    /// Further lines for the summary.
    #[serde(skip)]
    pub(crate) remarks: String,
    #[serde(skip)]
    pub(crate) stated: Latency,
}

impl Outcome {
    /// Adds the mismatches of one top module. The first that is added stays the first.
    pub(crate) fn add(&mut self, rtl: &Rtl, comparison: Comparison) {
        self.mismatches += comparison.mismatches;
        let first = |mismatch| FirstMismatch { module: rtl.top.clone(), mismatch };
        self.first_mismatch = self.first_mismatch.take().or(comparison.first.map(first));
    }

    /// Whether the co-simulation passed.
    ///
    /// # Errors
    ///
    /// Unless the Verilog equals the model, delivers data, and has the design's stated latency.
    pub fn verdict(&self) -> Result<()> {
        if let Some(FirstMismatch { module, mismatch }) = &self.first_mismatch {
            return Err(Error::check(
                format!("{} mismatches; the first in {module} at {mismatch}", self.mismatches),
                "pass --trace FILE and look at the waveform before that clock",
            ));
        }
        if self.bits == 0 {
            return Err(Error::check(
                "the receiver equals its model, but delivered nothing of the noisy signal",
                "change the key that a warning names; with none, raise --snr or ease the channel",
            ));
        }
        if self.latency_cycles.is_none() {
            return Err(Error::check(
                "the receiver did not deliver a noise-free signal, so its latency was not counted",
                "give the design more ADC bits, precision or training, or a smaller step",
            ));
        }
        for (what, counted, stated) in [
            ("to the bits", self.latency_cycles, Some(self.stated.bits)),
            ("to the counter", self.counter_latency_cycles, self.stated.counter),
            ("of the link", self.link_latency_cycles, self.stated.link),
        ] {
            let (counted, stated) = (counted.unwrap_or(0), stated.unwrap_or(0));
            if counted > stated || counted + self.stated.slack < stated {
                return Err(Error::check(
                    format!("the latency {what} was counted as {counted} clocks, not {stated}"),
                    "this is a fault in deeplane; please report it with the design",
                ));
            }
        }
        Ok(())
    }
}

/// Where the Verilog first differs from the model.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct FirstMismatch {
    module: String,
    #[serde(flatten)]
    mismatch: Mismatch,
}

/// A top module's inputs, and the outputs that the model expects of them.
#[derive(Clone, Debug)]
pub struct Recording {
    pub inputs: Vectors,
    pub expected: Vectors,
}

impl Recording {
    pub fn new(rtl: &Rtl) -> Self {
        Self { inputs: Vectors::inputs(rtl), expected: Vectors::outputs(rtl) }
    }

    pub fn push(&mut self, inputs: &[(&str, &[i64])], expected: &[(&str, &[i64])]) {
        self.inputs.push(inputs);
        self.expected.push(expected);
    }
}

/// Compiles a receiver, which may be `traced`, and its transmitter in parallel.
pub fn build_both(
    simulator: Simulator,
    [receiver, transmitter]: [&Rtl; 2],
    traced: bool,
) -> Result<([Simulation; 2], Build)> {
    let interrupt = Interrupt::current();
    let build = |rtl, traced| interrupt.run(|| Simulation::build(simulator, rtl, traced));
    let (receiver, transmitter) =
        rayon::join(|| build(receiver, traced), || build(transmitter, false));
    let both = [receiver?, transmitter?];
    let is_cached = both.iter().all(|simulation| simulation.origin == Build::Cached);
    Ok((both, if is_cached { Build::Cached } else { Build::Compiled }))
}

/// A receiver in Verilator, for [`Engine::Rtl`].
#[derive(Debug)]
pub struct Compiled {
    pub rtl: Rtl,
    pub simulation: Simulation,
}

impl Compiled {
    /// Compiles the receiver's `rtl`, if `engine` needs it.
    pub fn for_engine(engine: Engine, rtl: impl Fn() -> Result<Rtl>) -> Result<Option<Self>> {
        let compile = |rtl: Rtl| {
            Ok(Self { simulation: Simulation::build(Simulator::Verilator, &rtl, false)?, rtl })
        };
        (engine == Engine::Rtl).then(|| compile(rtl()?)).transpose()
    }

    /// Fails unless it gives the outputs that a `recording` expects.
    pub fn check(&self, recording: &Recording) -> Result<()> {
        let outputs = self.simulation.run(&recording.inputs, None)?;
        let first = tools::compare(&recording.expected, &outputs, FIRST_CLOCK)?.first;
        first.map_or(Ok(()), |mismatch| Err(Self::differs(format!("at {mismatch}"))))
    }

    /// The error for Verilog that differs from its model at `place`.
    pub fn differs(place: impl std::fmt::Display) -> Error {
        Error::check(
            format!("the Verilog and the model differ {place}"),
            "this is a fault in deeplane; please report it with the design and any capture",
        )
    }
}
