//! Mapping to 7-series cells with Yosys.

use std::collections::BTreeMap;

use askama::Template;
use serde::Serialize;

use super::netlist::Netlist;
use super::outline::Outline;
use super::{Area, CriticalPath};
use crate::error::Result;
use crate::hdl::{Rtl, SourceFile};
use crate::tools::scratch::Scratch;
use crate::tools::yosys;

/// The most lines of Verilog, with every instance written out, that are mapped flat by default.
const MOST_FLAT_LINES: usize = 20_000;

/// How Yosys treats the hierarchy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Mapping {
    /// Flatten first, and optimise across modules
    Flat,
    /// Map each module once, however often it is used: much faster for large designs
    Modules,
}

impl Mapping {
    /// Flat, unless that would take too long.
    pub fn suited_to(rtl: &Rtl) -> Self {
        let lines = Outline::new(&rtl.files).size(&rtl.top).lines;
        if lines <= MOST_FLAT_LINES { Self::Flat } else { Self::Modules }
    }
}

#[derive(Template)]
#[template(path = "synthesis/xilinx.ys")]
struct Script<'a> {
    top: &'a str,
    flat: bool,
    has_block_ram: bool,
    keeps_netlist: bool,
}

impl Script<'_> {
    fn command(&self) -> String {
        let flatten = if self.flat { " -flatten" } else { "" };
        format!("synth_xilinx -family xc7{flatten} -abc9 -nosrl -noiopad -top {}", self.top)
    }
}

/// A design as Yosys maps it.
#[derive(Clone, Debug)]
pub struct Mapped {
    /// The name and version of the tool.
    pub tool: String,
    pub area: Area,
    /// The area of each instance without those inside it, by its path from the top.
    pub instances: BTreeMap<Vec<String>, Area>,
    /// The longest path through cells, without routing.
    pub critical_path: CriticalPath,
    /// `netlist.v`, the script, its log and its reports, if they were to be kept.
    pub files: Vec<SourceFile>,
}

/// Maps a design, counts its cells and finds its longest path.
pub fn map(rtl: &Rtl, mapping: Mapping, keeps_files: bool) -> Result<Mapped> {
    let folder = Scratch::new()?;
    let script = Script {
        top: &rtl.top,
        flat: mapping == Mapping::Flat,
        has_block_ram: rtl.files.iter().any(|file| file.text.contains("ram_style = \"block\"")),
        keeps_netlist: keeps_files,
    };
    yosys::run(&folder, &script, &rtl.files)?;
    let (outline, blif) = (Outline::new(&rtl.files), folder.read_text("netlist.blif")?);
    let netlist = Netlist::new(&rtl.top, &blif, &outline);
    let version = folder.run(yosys::YOSYS, ["-V"])?.success("yosys", "install it again")?;
    let timing = folder.read_text("timing.txt")?;
    let kept = ["netlist.v", "script.ys", "yosys.log", "cells.txt", "timing.txt"];
    Ok(Mapped {
        tool: version.split_whitespace().take(2).collect::<Vec<_>>().join(" "),
        area: Area::from_stat(&folder.read_text("cells.txt")?)?,
        instances: netlist.areas()?,
        critical_path: CriticalPath::from_sta(&timing, |cell| netlist.describe(cell))?,
        files: if keeps_files { folder.read_files(&kept)? } else { Vec::new() },
    })
}
