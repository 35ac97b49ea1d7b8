//! Lint, structural checks, and a mapped netlist that can be simulated.

use std::fs;
use std::path::Path;

use askama::Template;

use super::Simulator;
use super::scratch::Scratch;
use super::synthesis::Area;
use super::synthesis::xilinx::{self, Mapping};
use super::verilator::VERILATOR;
use super::yosys::{self, unexpected};
use crate::error::{Error, Result};
use crate::verilog::{Rtl, SourceFile};

const FIX: &str = "mend the Verilog at the place named";

#[derive(Template)]
#[template(path = "bench/check.ys")]
struct CheckScript<'a> {
    top: &'a str,
}

/// A design's [`Area`] and delay, with its netlist.
#[derive(Clone, Debug)]
pub struct Mapped {
    pub luts: usize,
    pub flip_flops: usize,
    pub dsps: usize,
    pub brams: usize,
    /// The longest path through cells, without routing.
    pub logic_delay_ns: f64,
    /// The mapped design and Yosys's cell models. Those of block RAMs have no behaviour.
    pub netlist: Rtl,
}

/// Passes if `verilator --lint-only -Wall` has no warning. Each makes it exit with a failure.
pub fn lint(rtl: &Rtl) -> Result<()> {
    Simulator::Verilator.check_version()?;
    let options = ["--lint-only", "-Wall", "--top-module", &rtl.top];
    let folder = Scratch::new()?;
    let sources = folder.write_sources("rtl", &rtl.files)?;
    let arguments = options.into_iter().chain(sources.iter().map(String::as_str));
    folder.run(VERILATOR, arguments)?.success("Verilator's lint", FIX).map(drop)
}

/// Passes if Yosys finds no missing module, undriven or doubly driven net, latch or warning.
///
/// Each module is checked once, unflattened, so a logic loop through several is left to [`lint`].
pub fn yosys_check(rtl: &Rtl) -> Result<()> {
    let folder = Scratch::new()?;
    silent("Yosys's check", &yosys::run(&folder, &CheckScript { top: &rtl.top }, &rtl.files)?)
}

/// Maps a design flat, as `synth` does.
pub fn map_xilinx(rtl: &Rtl) -> Result<Mapped> {
    let mapped = xilinx::map(rtl, Mapping::Flat, true)?;
    let text = |name| &mapped.files.iter().find(|file| file.name == name).expect("it is kept").text;
    let files = vec![
        SourceFile { name: "cells_sim.v".into(), text: cell_models(text("yosys.log"))? },
        SourceFile { name: format!("{}.v", rtl.top), text: text("netlist.v").clone() },
    ];
    let Area { luts, flip_flops, dsps, brams } = mapped.area;
    let logic_delay_ns = mapped.critical_path.delay_ns;
    let netlist = Rtl { top: rtl.top.clone(), ports: rtl.ports.clone(), files };
    Ok(Mapped { luts, flip_flops, dsps, brams, logic_delay_ns, netlist })
}

fn silent(check: &str, printed: &str) -> Result<()> {
    if printed.trim().is_empty() {
        return Ok(());
    }
    let start: Vec<_> = printed.lines().take(60).collect();
    Err(Error::check(format!("{check} warns:\n{}", start.join("\n")), FIX))
}

/// The library of cell models, from where the log says that Yosys keeps it.
fn cell_models(log: &str) -> Result<String> {
    let mut quoted =
        log.lines().filter_map(|line| Some(line.split_once('`')?.1.rsplit_once('\'')?.0));
    let path = quoted.find(|path| path.ends_with("xilinx/cells_sim.v"));
    let path = Path::new(path.ok_or_else(|| unexpected("no path to cells_sim.v"))?);
    fs::read_to_string(path).map_err(|error| Error::io("read", path, &error))
}

mod tests {
    use super::*;
    use crate::tools::fixtures::{accumulator, edited, vectors};
    use crate::tools::{compare, simulate};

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
