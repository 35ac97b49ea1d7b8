//! Mapping to 7-series cells with Yosys.

use std::collections::BTreeMap;

use askama::Template;
use serde::Serialize;

use super::netlist::Netlist;
use super::{Area, CriticalPath};
use crate::error::{Error, Result};
use crate::tools::outline::Outline;
use crate::tools::scratch::Scratch;
use crate::tools::yosys;
use crate::verilog::{Rtl, SourceFile};

/// The most lines of Verilog, with every instance expanded, that are mapped flat by default.
const MOST_FLAT_LINES: usize = 20_000;

/// How Yosys treats the hierarchy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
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
    /// See [`map`].
    buffers: &'a [&'a str],
}

impl Script<'_> {
    fn command(&self) -> String {
        let flatten = if self.flat { " -flatten" } else { "" };
        let pads = if self.buffers.is_empty() { " -noiopad" } else { "" };
        format!("synth_xilinx -family xc7{flatten} -abc9 -nosrl{pads} -top {}", self.top)
    }
}

/// The file with the longest path of the clock at `index`.
fn timing_report(index: usize) -> String {
    if index == 0 { "timing.txt".into() } else { format!("timing_{index}.txt") }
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
    /// Those of a chip's further clocks.
    pub other_paths: Vec<CriticalPath>,
    /// `netlist.v`, the script, its log and its reports, if they were to be kept.
    pub files: Vec<SourceFile>,
}

/// Maps a design, counts its cells and finds its longest path.
///
/// A core has no `buffers`. A top level with pads gives the type of each clock's buffer, the main
/// one first, and each clock has the paths that start at its registers.
pub fn map(rtl: &Rtl, buffers: &[&str], mapping: Mapping, keeps_files: bool) -> Result<Mapped> {
    let folder = Scratch::new()?;
    let script = Script {
        top: &rtl.top,
        flat: mapping == Mapping::Flat,
        has_block_ram: rtl.files.iter().any(|file| file.text.contains("ram_style = \"block\"")),
        keeps_netlist: keeps_files,
        buffers,
    };
    check_is_whole(&yosys::run(&folder, &script, &rtl.files)?)?;
    let (outline, blif) = (Outline::new(&rtl.files), folder.read_text("netlist.blif")?);
    let netlist = Netlist::new(&rtl.top, &blif, &outline);
    let version = yosys::INSTALLED.banner()?;
    let reports: Vec<String> = (0..buffers.len().max(1)).map(timing_report).collect();
    let path = |report: &String| {
        CriticalPath::from_sta(&folder.read_text(report)?, |cell| netlist.describe(cell))
    };
    let mut kept = vec!["netlist.v", "script.ys", "yosys.log", "cells.txt"];
    kept.extend(reports.iter().map(String::as_str));
    Ok(Mapped {
        tool: version.split_whitespace().take(2).collect::<Vec<_>>().join(" "),
        area: Area::from_stat(&folder.read_text("cells.json")?)?,
        instances: netlist.areas()?,
        critical_path: path(&reports[0])?,
        other_paths: reports[1..].iter().map(path).collect::<Result<_>>()?,
        files: if keeps_files { folder.read_files(&kept)? } else { Vec::new() },
    })
}

/// Yosys only warns when it loses a wire's driver, and its cell counts then come out too low.
fn check_is_whole(warnings: &str) -> Result<()> {
    let Some(warning) = warnings.lines().find(|line| line.contains("is used but has no driver"))
    else {
        return Ok(());
    };
    Err(Error::input(
        format!("Yosys lost part of the design, so its counts would be too low: {warning}"),
        "try the other `--mapping`, or another version of Yosys",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn map_text(text: &str) -> Result<Mapped> {
        let files = vec![SourceFile { name: "top.v".into(), text: text.into() }];
        map(&Rtl { top: "top".into(), ports: Vec::new(), files }, &[], Mapping::Flat, false)
    }

    #[test]
    fn a_cascade_survives_beside_lone_multipliers_with_the_same_registers() {
        let text = "module top (input clk, input signed [15:0] a, b, c, d, e, f,
                output reg signed [32:0] x, output reg signed [31:0] y, z);
            reg signed [15:0] a1, b1, c1, d1, e1, f1;
            reg signed [31:0] p, q;
            always @(posedge clk) begin
                a1 <= a; b1 <= b; c1 <= c; d1 <= d; e1 <= e; f1 <= f;
                y <= a1 * d1; z <= e1 * f1;
                p <= a1 * b1; q <= c1 * d1; x <= p + q;
            end
        endmodule";
        assert_eq!(map_text(text).unwrap().area.dsps, 4);
    }

    #[test]
    fn each_clock_of_a_chip_has_its_own_path_between_named_registers() {
        let counter = "module counter #(parameter BITS = 1) (input clk, output carry);
            reg [BITS-1:0] spare, count;
            always @(posedge clk) count <= count + 1'b1;
            assign carry = count[BITS-1];
        endmodule";
        let top = "module top (input [2:0] p, n, input choice, output [2:0] y, inout line);
            wire [2:0] pad, clk;
            genvar k;
            generate for (k = 0; k < 3; k = k + 1) begin : g_clock
                IBUFDS u_pad (.I(p[k]), .IB(n[k]), .O(pad[k]));
                counter #(.BITS(16 * (k + 1))) u_counter (.clk(clk[k]), .carry(y[k]));
            end endgenerate
            BUFGCTRL u_switch (.I0(pad[0]), .I1(clk[2]), .S0(!choice), .S1(choice), .O(clk[0]));
            BUFG u_global (.I(pad[1]), .O(clk[1]));
            BUFR u_regional (.I(pad[2]), .O(clk[2]));
            assign line = y[0] ? 1'b0 : 1'bz;
        endmodule";
        let files = [("counter.v", counter), ("top.v", top)]
            .map(|(name, text)| SourceFile { name: name.into(), text: text.into() });
        let rtl = Rtl { top: "top".into(), ports: Vec::new(), files: files.into() };
        for mapping in [Mapping::Flat, Mapping::Modules] {
            let mapped = map(&rtl, &["BUFGCTRL", "BUFG", "BUFR"], mapping, false).unwrap();
            assert_eq!(mapped.area.flip_flops, 16 + 32 + 48);
            let paths = [vec![mapped.critical_path], mapped.other_paths].concat();
            assert!(paths.is_sorted_by(|a, b| a.delay_ns < b.delay_ns), "{paths:?}");
            for (clock, path) in paths.iter().enumerate() {
                let count = format!("g_clock[{clock}].u_counter.count");
                assert_eq!((&path.from, &path.to), (&count, &count), "{mapping:?}");
            }
        }
    }

    #[test]
    fn a_netlist_with_a_cut_wire_is_refused() {
        let text = "module top (input clk, input a, output y);
            wire cut;
            FDRE kept (.C(clk), .CE(a), .R(1'b0), .D(cut), .Q(y));
        endmodule";
        let complaint = map_text(text).unwrap_err().to_string();
        assert!(complaint.contains("lost part of the design"), "{complaint}");
    }
}
