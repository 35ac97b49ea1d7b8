//! For tests: a mapped netlist that can be simulated.

use std::fs;
use std::path::Path;

use super::fixtures::{accumulator, vectors};
use super::synthesis::Area;
use super::synthesis::xilinx::{self, Mapping};
use super::yosys::unexpected;
use super::{Simulator, compare, simulate};
use crate::error::{Error, Result};
use crate::verilog::{Rtl, SourceFile};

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

/// Maps a design flat, as `synth` does.
pub fn map_xilinx(rtl: &Rtl) -> Result<Mapped> {
    let mapped = xilinx::map(rtl, &[], Mapping::Flat, true)?;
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

/// The library of cell models, from where the log says that Yosys keeps it.
fn cell_models(log: &str) -> Result<String> {
    let mut quoted =
        log.lines().filter_map(|line| Some(line.split_once('`')?.1.rsplit_once('\'')?.0));
    let path = quoted.find(|path| path.ends_with("xilinx/cells_sim.v"));
    let path = Path::new(path.ok_or_else(|| unexpected("no path to cells_sim.v"))?);
    fs::read_to_string(path).map_err(|error| Error::io("read", path, &error))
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
