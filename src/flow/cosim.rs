//! Co-simulation: the Verilog against the golden model, on every output and every clock.

use std::io::Write;

use serde::Serialize;

use crate::design::{Design, Plan};
use crate::error::{Error, Result};
use crate::links::{dmt, pam, sk};
use crate::tools::{Build, Mismatch, Simulation, Simulator, Vectors};
use crate::verilog::Rtl;

/// The stimulus is held in memory, so its ADC samples are limited.
pub const MOST_SAMPLES: usize = 1 << 27;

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
    /// From the transmitter's taking a word to the receiver's giving it, for a feedback link.
    pub link_latency_cycles: Option<u32>,
    /// The clocks that a trellis shaper took for a symbol.
    pub shaper_symbol_cycles: Option<u32>,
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

impl FirstMismatch {
    pub fn of(rtl: &Rtl, first: Option<Mismatch>) -> Option<Self> {
        first.map(|mismatch| Self { module: rtl.top.clone(), mismatch })
    }
}

impl Report {
    /// Fails unless the Verilog equals the model, delivers data, and has the latency that `design` states.
    pub fn verdict(&self, design: &Design) -> Result<()> {
        if let Some(FirstMismatch { module, mismatch }) = &self.first_mismatch {
            return Err(Error::check(
                format!("{} mismatches; the first in {module} at {mismatch}", self.mismatches),
                "pass --trace FILE and look at the waveform before that clock",
            ));
        }
        if self.bits == 0 {
            return Err(Error::check(
                "the receiver equals its model, but delivered nothing of the noisy frames",
                "change the key that a warning names; with none, raise --snr or ease the channel",
            ));
        }
        if self.latency_cycles.is_none() {
            return Err(Error::check(
                "the receiver did not deliver a noise-free frame, so its latency was not counted",
                "give the design more ADC bits, precision or training, or a smaller step",
            ));
        }
        let (slack, of_link) = match design.plan() {
            // A timing loop may settle on a phase that saves a clock, and a block on a slot that does.
            Plan::Pam(pam) => {
                let receiver = pam.receiver();
                (receiver.tracking.map_or(0, |_| 1 + u32::from(receiver.frame.fec.is_some())), None)
            }
            Plan::Dmt(_) => (0, None),
            Plan::Feedback(link) => (0, Some(link.link_latency())),
        };
        for (what, counted, stated) in [
            ("to the bits", self.latency_cycles, Some(design.latency_cycles())),
            ("to the counter", self.counter_latency_cycles, design.counter_latency_cycles()),
            ("of the link", self.link_latency_cycles, of_link),
        ] {
            let (counted, stated) = (counted.unwrap_or(0), stated.unwrap_or(0));
            if counted > stated || counted + slack < stated {
                return Err(Error::check(
                    format!("the latency {what} was counted as {counted} clocks, not {stated}"),
                    "this is a fault in deeplane; please report it with the design",
                ));
            }
        }
        Ok(())
    }
}

/// The Verilog of both ends of a link.
#[derive(Clone, Debug)]
pub struct Sources {
    pub transmitter: Rtl,
    pub receiver: Rtl,
    /// The shaper and the syndrome former, if the design has them.
    pub trellis: Option<[Rtl; 2]>,
}

impl Sources {
    pub fn of(design: &Design) -> Result<Self> {
        Ok(Self {
            transmitter: design.transmitter_rtl()?,
            receiver: design.receiver_rtl()?,
            trellis: design.trellis_rtl()?,
        })
    }

    /// Compiles the transmitter and the receiver, which may be `traced`.
    pub fn build(&self, simulator: Simulator, traced: bool) -> Result<([Simulation; 2], Build)> {
        let (transmitter, receiver) = rayon::join(
            || Simulation::build(simulator, &self.transmitter, false),
            || Simulation::build(simulator, &self.receiver, traced),
        );
        let both = [transmitter?, receiver?];
        let is_cached = both.iter().all(|simulation| simulation.origin == Build::Cached);
        Ok((both, if is_cached { Build::Cached } else { Build::Compiled }))
    }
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

/// How to co-simulate.
pub struct Setup<'a> {
    pub simulator: Simulator,
    pub frames: usize,
    /// That of the noisy frames, if not the core's usual one.
    pub snr_db: Option<f64>,
    /// Gets the receiver's signals.
    pub trace: Option<&'a mut dyn Write>,
}

/// Runs the `sources` of both ends of `design` against its models.
pub fn run(design: &Design, sources: &Sources, setup: Setup) -> Result<Report> {
    match design.plan() {
        Plan::Pam(design) => pam::cosim::run(design, sources, setup),
        Plan::Dmt(modem) => dmt::cosim::run(modem, &design.written().channel, sources, setup),
        Plan::Feedback(link) => sk::cosim::run(link, sources, setup),
    }
}
