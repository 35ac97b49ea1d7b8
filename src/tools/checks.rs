//! Lint, structural checks and mapping to 7-series cells.

use std::fs;
use std::path::Path;

use askama::Template;

use super::scratch::{Scratch, Tool, render};
use super::verilator::VERILATOR;
use crate::error::{Error, Result};
use crate::hdl::{Rtl, SourceFile};

const YOSYS: Tool = Tool { program: "yosys", package: "yosys" };
const MEND: &str = "mend the Verilog at the place named";

#[derive(Template)]
#[template(path = "bench/check.ys")]
struct CheckScript<'a> {
    top: &'a str,
}

#[derive(Template)]
#[template(path = "bench/map_xilinx.ys")]
struct MapScript<'a> {
    top: &'a str,
}

/// A design as Yosys maps it to 7-series cells: an estimate, not a Vivado result.
#[derive(Clone, Debug)]
pub struct Mapped {
    /// LUTs used as logic, inverters, shift registers and distributed RAM.
    pub luts: usize,
    pub flip_flops: usize,
    pub dsps: usize,
    /// Block RAMs of 18 Kb; one of 36 Kb counts as two.
    pub brams: usize,
    /// The longest path through cells, without routing.
    pub logic_delay_ns: f64,
    /// The mapped design and Yosys's cell models. Those of block RAMs have no behaviour.
    pub netlist: Rtl,
}

/// Passes if `verilator --lint-only -Wall` prints nothing.
pub fn lint(rtl: &Rtl) -> Result<()> {
    let options = ["--lint-only", "-Wall", "-Wno-fatal", "--top-module", &rtl.top];
    silent("Verilator's lint", &run_on(&Scratch::new()?, VERILATOR, &options, rtl)?)
}

/// Passes if Yosys finds no missing module, undriven or doubly driven net, latch or warning.
///
/// Each module is checked once, unflattened, so a logic loop through several is left to [`lint`].
pub fn yosys_check(rtl: &Rtl) -> Result<()> {
    let folder = Scratch::new()?;
    silent("Yosys's check", &yosys(&folder, &CheckScript { top: &rtl.top }, rtl)?)
}

/// Maps a design to 7-series cells, counts them and finds the longest path.
pub fn map_xilinx(rtl: &Rtl) -> Result<Mapped> {
    let folder = Scratch::new()?;
    yosys(&folder, &MapScript { top: &rtl.top }, rtl)?;
    let text = |name| folder.read(name).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let files = vec![
        SourceFile { name: "cells_sim.v".into(), text: cell_models(&text("yosys.log")?)? },
        SourceFile { name: format!("{}.v", rtl.top), text: text("netlist.v")? },
    ];
    let mut mapped = Mapped {
        luts: 0,
        flip_flops: 0,
        dsps: 0,
        brams: 0,
        logic_delay_ns: latest_arrival_ns(&text("timing.txt")?)?,
        netlist: Rtl { top: rtl.top.clone(), ports: rtl.ports.clone(), files },
    };
    count_cells(&text("cells.txt")?, &mut mapped)?;
    Ok(mapped)
}

fn run_on(folder: &Scratch, tool: Tool, options: &[&str], rtl: &Rtl) -> Result<String> {
    let sources = folder.write_sources("rtl", &rtl.files)?;
    let arguments = options.iter().copied().chain(sources.iter().map(String::as_str));
    folder.run(tool, arguments)?.success(tool.program, MEND)
}

/// Runs a script on the design and returns the warnings; the whole log is in `yosys.log`.
fn yosys(folder: &Scratch, script: &impl Template, rtl: &Rtl) -> Result<String> {
    folder.write("script.ys", render(script))?;
    run_on(folder, YOSYS, &["-q", "-l", "yosys.log", "-f", "verilog", "-s", "script.ys"], rtl)
}

fn silent(check: &str, printed: &str) -> Result<()> {
    if printed.trim().is_empty() {
        return Ok(());
    }
    let start: Vec<_> = printed.lines().take(60).collect();
    Err(Error::check(format!("{check} warns:\n{}", start.join("\n")), MEND))
}

fn unexpected(what: &str) -> Error {
    Error::input(format!("unexpected output from Yosys: {what}"), "Yosys 0.23 is known to work")
}

/// The library of cell models, from where the log says that Yosys keeps it.
fn cell_models(log: &str) -> Result<String> {
    let mut quoted =
        log.lines().filter_map(|line| Some(line.split_once('`')?.1.rsplit_once('\'')?.0));
    let path = quoted.find(|path| path.ends_with("xilinx/cells_sim.v"));
    let path = Path::new(path.ok_or_else(|| unexpected("no path to cells_sim.v"))?);
    fs::read_to_string(path).map_err(|error| Error::io("read", path, &error))
}

/// Reads `Latest arrival time in 'top' is 1234:`, which is in picoseconds.
fn latest_arrival_ns(report: &str) -> Result<f64> {
    let line = report.lines().find(|line| line.starts_with("Latest arrival time"));
    let time = line.and_then(|line| line.trim_end_matches(':').rsplit(' ').next()?.parse().ok());
    time.map(|ps: f64| ps / 1000.0).ok_or_else(|| unexpected("no timed path"))
}

fn count_cells(report: &str, mapped: &mut Mapped) -> Result<()> {
    let (_, table) = report.split_once("Number of cells:").ok_or_else(|| unexpected("no cells"))?;
    for line in table.lines().skip(1).map(str::trim).take_while(|line| !line.is_empty()) {
        let (cell, count) = line.split_once(' ').ok_or_else(|| unexpected(line))?;
        let count: usize = count.trim().parse().map_err(|_| unexpected(line))?;
        let (total, each) = match cell {
            "LUT1" | "LUT2" | "LUT3" | "LUT4" | "LUT5" | "LUT6" | "INV" => (&mut mapped.luts, 1),
            "SRL16E" | "SRLC32E" | "RAM32X1S" | "RAM64X1S" => (&mut mapped.luts, 1),
            "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => (&mut mapped.luts, 2),
            "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => (&mut mapped.luts, 4),
            "FDRE" | "FDSE" | "FDCE" | "FDPE" => (&mut mapped.flip_flops, 1),
            "DSP48E1" => (&mut mapped.dsps, 1),
            "RAMB18E1" => (&mut mapped.brams, 1),
            "RAMB36E1" => (&mut mapped.brams, 2),
            "BUFG" | "CARRY4" | "MUXF7" | "MUXF8" => continue,
            _ => return Err(unexpected(&format!("a cell of type {cell}"))),
        };
        *total += each * count;
    }
    Ok(())
}

mod tests {
    use super::*;
    use crate::tools::fixtures::{accumulator, edited, vectors};
    use crate::tools::{Simulator, compare, simulate};

    #[test]
    fn clean_verilog_passes_and_faults_do_not() {
        let rtl = accumulator(2, 9);
        lint(&rtl).unwrap();
        yosys_check(&rtl).unwrap();
        let with = |text| edited(rtl.clone(), "assign odd = step[0];", text);
        let too_wide = lint(&with("assign odd = step[1:0];")).unwrap_err();
        assert!(too_wide.to_string().contains("WIDTH"), "{too_wide}");
        let latch = with("reg held; always @* if (rst) held = step[0]; assign odd = held;");
        assert!(yosys_check(&latch).unwrap_err().to_string().contains("dlatch"));
        assert!(yosys_check(&with("")).is_err(), "an undriven output");
    }

    #[test]
    fn the_mapped_netlist_is_counted_and_still_matches_the_model() {
        let rtl = accumulator(2, 9);
        let mapped = map_xilinx(&rtl).unwrap();
        assert_eq!((mapped.luts, mapped.flip_flops, mapped.dsps, mapped.brams), (18, 18, 0, 0));
        assert!((0.5..3.0).contains(&mapped.logic_delay_ns), "{}", mapped.logic_delay_ns);
        let (inputs, expected) = vectors(&rtl, 50);
        let outputs = simulate(Simulator::Icarus, &mapped.netlist, &inputs, None).unwrap();
        assert_eq!(compare(&expected, &outputs, 1).unwrap().first, None);
    }
}
