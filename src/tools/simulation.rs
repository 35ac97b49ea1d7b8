//! Runs Verilog on input vectors, in either simulator.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, Write};

use askama::Template;
use serde::{Deserialize, Serialize};

use super::outline::Outline;
use super::scratch::{Scratch, render};
use super::{Vectors, icarus, verilator};
use crate::error::{Error, Result};
use crate::verilog::Rtl;

/// The first line of every trace.
const VCD_START: &[u8] = b"$comment deeplane trace $end\n";

/// The simulator that runs the generated Verilog. It must be installed and on the `PATH`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Simulator {
    /// Verilator: compiled and fast. Registers start at random values. Needs a C++ toolchain.
    #[default]
    Verilator,
    /// Icarus Verilog: interpreted and slow. Registers start at X.
    Icarus,
}

impl Simulator {
    /// Fails if the installed version is too old. A missing simulator is reported once it is run.
    pub(crate) fn check_version(self) -> Result<()> {
        match self {
            Self::Verilator => verilator::INSTALLED.check(),
            Self::Icarus => icarus::INSTALLED.check(),
        }
    }
}

impl Display for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Verilator => "verilator",
            Self::Icarus => "icarus",
        })
    }
}

/// Where a simulation's program came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Build {
    #[default]
    Compiled,
    Cached,
}

/// Puts a design's ports on two flat buses, each laid out as a row of [`Vectors`].
#[derive(Debug, Template)]
#[template(path = "bench/wrapper.v")]
pub(super) struct Wrapper {
    pub top: String,
    pub inputs: Vectors,
    pub outputs: Vectors,
}

/// A compiled design, ready for any number of runs.
#[derive(Debug)]
pub struct Simulation {
    simulator: Simulator,
    wrapper: Wrapper,
    traceable: bool,
    build: Scratch,
    pub origin: Build,
}

impl Simulation {
    /// Compiles a design. Only a `traceable` build, which takes longer, can write a trace.
    pub fn build(simulator: Simulator, rtl: &Rtl, traceable: bool) -> Result<Self> {
        simulator.check_version()?;
        let (inputs, outputs) = (Vectors::inputs(rtl), Vectors::outputs(rtl));
        let wrapper = Wrapper { top: rtl.top.clone(), inputs, outputs };
        let build = Scratch::new()?;
        build.write("wrapper.v", render(&wrapper))?;
        // The wrapper comes first, so that files without a timescale inherit one.
        let mut sources = vec!["wrapper.v".to_owned()];
        sources.extend(build.write_sources("rtl", &rtl.files)?);
        let origin = match simulator {
            Simulator::Verilator => verilator::compile(&build, &wrapper, &sources, traceable)?,
            Simulator::Icarus => {
                let elements = traceable.then(|| Outline::new(&rtl.files).array_elements(&rtl.top));
                icarus::compile(&build, &wrapper, &sources, &elements.unwrap_or_default())
                    .map(|()| Build::Compiled)?
            }
        };
        Ok(Self { simulator, wrapper, traceable, build, origin })
    }

    /// Runs from power-up, one clock for each row of `inputs`, and returns as many rows of outputs.
    ///
    /// `trace` receives a VCD of every signal in the design, with a nominal 10 ns clock.
    ///
    /// # Panics
    ///
    /// If `inputs` belong to another design, or the build cannot give the trace asked for.
    pub fn run(&self, inputs: &Vectors, trace: Option<&mut dyn Write>) -> Result<Vectors> {
        assert_eq!(inputs.fields(), self.wrapper.inputs.fields(), "inputs of another design");
        assert!(self.traceable || trace.is_none(), "this build is not traceable");
        let run = match self.simulator {
            Simulator::Verilator => verilator::run,
            Simulator::Icarus => icarus::run,
        };
        let folder = Scratch::new()?;
        let no_outputs = self.wrapper.outputs.clone();
        let outputs = run(&self.build, &folder, inputs, no_outputs, trace.is_some())?;
        if outputs.len() != inputs.len() {
            return Err(Error::check(
                format!("the simulation ended after {} of {} clocks", outputs.len(), inputs.len()),
                "remove any $finish or $stop from the Verilog, and check for a full disk",
            ));
        }
        if let Some(sink) = trace {
            copy_trace(&folder, sink).map_err(|error| {
                let cause = format!("cannot write the trace: {error}");
                Error::input(cause, "free some space, or trace fewer clocks")
            })?;
        }
        Ok(outputs)
    }
}

fn copy_trace(folder: &Scratch, sink: &mut dyn Write) -> io::Result<()> {
    sink.write_all(VCD_START)?;
    io::copy(&mut File::open(folder.path("trace.vcd"))?, sink)?;
    sink.flush()
}

/// Builds a design and runs it once; see [`Simulation::run`].
pub fn simulate(
    simulator: Simulator,
    rtl: &Rtl,
    inputs: &Vectors,
    trace: Option<&mut dyn Write>,
) -> Result<Vectors> {
    Simulation::build(simulator, rtl, trace.is_some())?.run(inputs, trace)
}

/// Whether a file that starts with these bytes (32 are enough) is a trace that this tool wrote.
pub fn is_vcd(start: &[u8]) -> bool {
    start.starts_with(VCD_START)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tools::compare;
    use crate::tools::fixtures::{accumulator, edited, vectors};

    const BOTH: [Simulator; 2] = [Simulator::Verilator, Simulator::Icarus];

    #[test]
    fn both_simulators_match_the_model_on_the_widest_ports_and_trace_them() {
        let rtl = accumulator(512, 64);
        let (inputs, expected) = vectors(&rtl, 12);
        for simulator in BOTH {
            let simulation = Simulation::build(simulator, &rtl, true).unwrap();
            let mut trace = Vec::new();
            let outputs = simulation.run(&inputs, Some(&mut trace)).unwrap();
            assert_eq!(compare(&expected, &outputs, 1).unwrap().first, None, "{simulator}");
            assert_eq!(simulation.run(&inputs, None).unwrap(), outputs, "{simulator} repeats");
            assert!(is_vcd(&trace));
            assert!(String::from_utf8(trace).unwrap().contains(" total_q "), "{simulator}");
        }
    }

    #[test]
    fn a_missing_reset_shows_in_both_simulators() {
        let rtl = edited(accumulator(3, 61), "if (rst)", "if (1'b0)");
        let (inputs, expected) = vectors(&rtl, 5);
        for simulator in BOTH {
            let outputs = simulate(simulator, &rtl, &inputs, None).unwrap();
            let comparison = compare(&expected, &outputs, 1).unwrap();
            assert_eq!(comparison.mismatches, 4 * 3, "{simulator}");
            let unknown = comparison.first.unwrap().verilog.is_none();
            assert_eq!(unknown, simulator == Simulator::Icarus);
        }
    }

    #[test]
    fn a_changed_operator_is_located() {
        let rtl = edited(accumulator(3, 7), "] + step", "] - step");
        let (inputs, expected) = vectors(&rtl, 5);
        let outputs = simulate(Simulator::Icarus, &rtl, &inputs, None).unwrap();
        let step = inputs.get(1, "step", 0);
        assert_eq!(
            compare(&expected, &outputs, 1).unwrap().first.unwrap().to_string(),
            format!("clock 2, total lane 0: the model gives {step}, the Verilog {}", -step)
        );
        assert!(compare(&vectors(&rtl, 4).1, &outputs, 1).is_err());
    }

    #[test]
    fn broken_verilog_is_reported_with_its_line() {
        let rtl = edited(accumulator(1, 4), "assign total", "assign assign");
        for simulator in BOTH {
            let error = Simulation::build(simulator, &rtl, false).unwrap_err().to_string();
            assert!(error.contains("rtl/accumulator.v:12"), "{error}");
        }
    }

    #[test]
    fn an_early_finish_is_an_error() {
        let rtl = edited(accumulator(1, 4), "endmodule", "initial #22 $finish;\nendmodule");
        let error = simulate(Simulator::Icarus, &rtl, &vectors(&rtl, 5).0, None).unwrap_err();
        assert!(error.to_string().contains("after 2 of 5 clocks"), "{error}");
    }
}
