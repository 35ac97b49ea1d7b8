//! Simulation with Verilator and the C++ harness in `sim/`.

use super::Vectors;
use super::scratch::{Scratch, Tool};
use super::simulation::Wrapper;
use crate::error::{Error, Result};

pub const VERILATOR: Tool = Tool { program: "verilator", package: "verilator" };
const MAKE: Tool = Tool { program: "make", package: "make" };
const COMPILER: Tool = Tool { program: "g++", package: "g++" };

const OPTIONS: &[&[&str]] = &[
    &["--cc", "--prefix", "Vdesign", "--Mdir", ".", "-Irtl", "--no-timing"],
    // Verilog edited by hand need not be free of warnings.
    &["-Wno-fatal", "-Wno-lint", "-Wno-style"],
    // Unset registers and X take random values, so that a missing reset shows.
    &["--x-initial", "unique", "--x-assign", "unique"],
    // The C++ optimiser's time grows faster than the length of a function.
    &["--output-split-cfuncs", "500"],
];

/// By default Verilator leaves wide buses and long arrays out of a trace.
const TRACE_OPTIONS: &[&str] =
    &["--trace", "--trace-max-width", "1048576", "--trace-max-array", "1024"];

/// Builds the program `simulation` in `build`.
pub fn compile(build: &Scratch, wrapper: &Wrapper, sources: &[String], trace: bool) -> Result<()> {
    let top = format!("{}_wrapper", wrapper.top);
    let mut arguments = OPTIONS.concat();
    arguments.extend(if trace { TRACE_OPTIONS } else { &[] });
    arguments.extend(["--top-module", &top]);
    arguments.extend(sources.iter().map(String::as_str));
    build.run(VERILATOR, arguments)?.success("verilator", "mend the Verilog at the line named")?;

    // Asked directly, a missing compiler gets its own message and not one from make.
    build.run(COMPILER, ["--version"])?;
    build.write("harness.cpp", include_str!("../../sim/harness.cpp"))?;
    build.write("harness.mk", include_str!("../../sim/harness.mk"))?;
    build.run(MAKE, ["-s", "-j2", "-f", "harness.mk", "simulation"])?.success(
        "compiling Verilator's C++",
        "check that Verilator 5 and g++ work together, or use --simulator icarus",
    )?;
    Ok(())
}

/// Runs the program in `folder` and fills `outputs`; a trace goes to `trace.vcd` there.
pub fn run(
    build: &Scratch,
    folder: &Scratch,
    inputs: &Vectors,
    outputs: Vectors,
    trace: bool,
) -> Result<Vectors> {
    folder.write("stimulus.bin", inputs.as_bytes())?;
    let sizes = [inputs.row_bytes(), outputs.row_bytes()].map(|bytes| bytes.to_string());
    let mut arguments = vec![&sizes[0], &sizes[1], "+verilator+rand+reset+2", "+verilator+seed+1"];
    arguments.extend(trace.then_some("+trace"));
    let outcome = folder.execute(&build.path("simulation"), arguments).map_err(|error| {
        let cause = format!("cannot start the compiled simulation: {error}");
        Error::input(cause, "set TMPDIR to a folder from which programs may run")
    })?;
    outcome.success("the Verilator simulation", "mend the cause that it names")?;
    Ok(outputs.with_bytes(folder.read("response.bin")?))
}
