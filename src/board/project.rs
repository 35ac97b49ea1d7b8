//! What other tools need to build a design: constraints, Vivado scripts and a FuseSoC core file.

use std::collections::HashSet;
use std::path::Path;

use askama::Template;

use super::pins::{self, BITS, CORES, PinMap, PortPin};
use crate::files::read_start;
use crate::tools::render;
use crate::verilog::SourceFile;

/// Where the blank pin map goes within the folder.
pub const BLANK_MAP: &str = "board/pin_map.csv";
/// The buffer that chooses the source of the receiver's clock.
const CLOCK_SWITCH: &str = "u_adc/u_clocking/u_bufgctrl";

/// What the templates share. The name is a Verilog identifier, so it needs no quoting in any.
pub struct Project<'a> {
    pub name: &'a str,
    pub command: String,
    /// The FPGA, as Vivado names it.
    pub part: &'static str,
    pub period_ns: f64,
    pub has_registers: bool,
    pub has_board: bool,
    pub pins: Option<&'a PinMap>,
    pub sources: Sources<'a>,
}

/// The design's Verilog files, by their paths within the folder.
pub struct Sources<'a> {
    /// The receiver with its registers, if it has any.
    pub core: &'a [String],
    /// That in the wrapper for an IP catalogue; empty without registers.
    pub ip: &'a [String],
    pub transmitter: &'a [String],
    /// Every top module with its files: the receiver, the transmitter and any others.
    pub tops: Vec<(&'a str, &'a [String])>,
    /// What the top level needs besides all those.
    pub board: &'a [String],
}

impl Project<'_> {
    /// The files of the core and of every top module, each once.
    fn all_files(&self) -> Vec<&String> {
        let (mut known, Sources { core, tops, .. }) = (HashSet::new(), &self.sources);
        let files = core.iter().chain(tops.iter().flat_map(|(_, files)| *files));
        files.filter(|&file| known.insert(file)).collect()
    }

    /// Where the Vivado scripts go.
    fn folder(&self) -> &'static str {
        if self.has_board { "board" } else { "vivado" }
    }
}

/// The files, by their paths within the folder.
pub fn files(project: &Project) -> Vec<SourceFile> {
    let (Project { name, sources, .. }, folder) = (project, project.folder());
    let mut files = vec![
        (format!("{name}.core"), render(&FuseSoc { project })),
        (format!("{folder}/out_of_context.xdc"), render(&CoreConstraints { project })),
    ];
    for &(top, sources) in &sources.tops {
        let suffix = top.strip_prefix(name).filter(|&it| it != "_rx").unwrap_or_default();
        let script = render(&CoreScript { project, top, suffix, sources });
        files.push((format!("{folder}/out_of_context{suffix}.tcl"), script));
    }
    if project.has_registers {
        files.push((format!("{folder}/package_ip.tcl"), render(&PackageScript { project })));
    }
    if project.has_board {
        let has_pins = project.pins.is_some();
        let constraints = BoardConstraints { project, has_pins, ports: pins::ports(project.pins) };
        let sources = [sources.core, sources.transmitter, sources.board].concat();
        files.push((format!("board/{name}_board_top.xdc"), render(&constraints)));
        files.push(("board/build.tcl".into(), render(&BoardScript { project, has_pins, sources })));
        files.extend((!has_pins).then(|| (BLANK_MAP.into(), pins::blank())));
    }
    files.into_iter().map(|(name, text)| SourceFile { name, text }).collect()
}

/// Whether the blank map in `folder` has been edited, which makes it the user's own.
pub fn is_blank_edited(folder: &Path) -> bool {
    let (path, blank) = (folder.join(BLANK_MAP), pins::blank());
    path.is_file()
        && read_start(&path, blank.len() + 1).is_ok_and(|found| found != blank.as_bytes())
}

#[derive(Template)]
#[template(path = "vivado/fusesoc.core")]
struct FuseSoc<'a> {
    project: &'a Project<'a>,
}

#[derive(Template)]
#[template(path = "vivado/out_of_context.tcl")]
struct CoreScript<'a> {
    project: &'a Project<'a>,
    top: &'a str,
    /// What tells the script and its output from the receiver's.
    suffix: &'a str,
    sources: &'a [String],
}

#[derive(Template)]
#[template(path = "vivado/out_of_context.xdc")]
struct CoreConstraints<'a> {
    project: &'a Project<'a>,
}

#[derive(Template)]
#[template(path = "vivado/package_ip.tcl")]
struct PackageScript<'a> {
    project: &'a Project<'a>,
}

#[derive(Template)]
#[template(path = "vivado/build.tcl")]
struct BoardScript<'a> {
    project: &'a Project<'a>,
    has_pins: bool,
    sources: Vec<String>,
}

#[derive(Template)]
#[template(path = "vivado/board_top.xdc")]
struct BoardConstraints<'a> {
    project: &'a Project<'a>,
    has_pins: bool,
    ports: Vec<PortPin>,
}

impl BoardConstraints<'_> {
    /// The core that gives the receiver its clock.
    fn clock_core(&self) -> &'static str {
        CORES[pins::clock_core(self.project.pins)]
    }

    /// The BUFR that makes a core's word clock.
    fn divider(&self, core: &usize) -> String {
        format!("u_adc/g_core[{core}].u_core/u_bufr")
    }

    fn lanes(&self, core: &usize) -> String {
        let lanes = (0..BITS).map(|bit| format!("adc_data_p[{}]", BITS * core + bit));
        lanes.collect::<Vec<_>>().join(" ")
    }

    /// For each clock domain: its clocks, and the clocks of all the other domains.
    fn crossings(&self) -> Vec<(String, String)> {
        let mut domains = ["sys_clk", "user_clock", "clk_local clk_adc"].map(String::from).to_vec();
        domains.extend(CORES.map(|core| format!("adc_{core}_word")));
        let others = |index| [&domains[..index], &domains[index + 1..]].concat().join(" ");
        (0..domains.len()).map(|index| (domains[index].clone(), others(index))).collect()
    }
}
