//! Simulation with Icarus Verilog, which keeps X and Z.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use askama::Template;

use super::Vectors;
use super::scratch::{Scratch, Tool, render};
use super::simulation::Wrapper;
use super::version::Installed;
use crate::error::{Error, Result};

pub const IVERILOG: Tool = Tool { program: "iverilog", package: "iverilog" };
const VVP: Tool = Tool { program: "vvp", package: "iverilog" };
pub static INSTALLED: Installed = Installed::new(IVERILOG, "-V", "Icarus Verilog", "11.0");

#[derive(Template)]
#[template(path = "bench/driver.v")]
struct Driver<'a> {
    wrapper: &'a Wrapper,
    elements: &'a [String],
}

/// Builds `simulation.vvp` in `build`. Icarus traces only those `elements` of arrays that are named.
pub fn compile(
    build: &Scratch,
    wrapper: &Wrapper,
    sources: &[String],
    elements: &[String],
) -> Result<()> {
    build.write("driver.v", render(&Driver { wrapper, elements }))?;
    let top = format!("{}_driver", wrapper.top);
    let mut arguments = vec!["-g2005", "-Irtl", "-o", "simulation.vvp", "-s", &top, "driver.v"];
    arguments.extend(sources.iter().map(String::as_str));
    build.run(IVERILOG, arguments)?.success("iverilog", "correct the Verilog at the line named")?;
    Ok(())
}

/// Runs the build in `folder` and fills `outputs`; a trace goes to `trace.vcd` there.
pub fn run(
    build: &Scratch,
    folder: &Scratch,
    inputs: &Vectors,
    mut outputs: Vectors,
    trace: bool,
) -> Result<Vectors> {
    let rows = (0..inputs.len()).flat_map(|clock| inputs.hex_row(clock).chain(['\n']));
    folder.write("stimulus.hex", rows.collect::<String>())?;
    let mut arguments = vec!["-n".into(), build.path("simulation.vvp").into_os_string()];
    // The last option overrides a trace format chosen in the environment.
    arguments.extend(trace.then(|| ["+trace".into(), "-vcd".into()]).into_iter().flatten());
    folder
        .run(VVP, arguments)?
        .success("the Icarus simulation", "correct the cause that it names")?;
    let path = folder.path("response.txt");
    read_rows(&path, &mut outputs).map_err(|error| Error::io("read", &path, &error))?;
    Ok(outputs)
}

fn read_rows(path: &Path, outputs: &mut Vectors) -> io::Result<()> {
    for line in BufReader::new(File::open(path)?).split(b'\n') {
        outputs.push_binary(line?.trim_ascii_end());
    }
    Ok(())
}
