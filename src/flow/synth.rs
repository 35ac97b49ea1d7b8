//! Area and timing estimates from open tools, beside the device's size and the published area.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use crate::board::{self, PinMap};
use crate::contract::{Link, Published, RECEIVER, TRANSMITTER};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::registers;
use crate::tools::synthesis::ecp5::{Routed, Unplaced};
use crate::tools::synthesis::xilinx::{self, Mapping};
use crate::tools::synthesis::{self, Area, CriticalPath};
use crate::verilog::{Rtl, SourceFile};
use crate::warning::Warning;

/// The role of the board's top level.
pub const BOARD: &str = "board";

/// Blocks that have been renamed, each with the key that it keeps in the JSON's `blocks`.
const RELEASED_KEYS: [(&str, &str); 8] = [
    ("level_estimator", "meter"),
    ("frame_control", "framer"),
    ("interpolator", "retimer"),
    ("loop_filter", "tracker"),
    ("tx_framer", "composer"),
    ("payload_aligner", "intake"),
    ("fec_transmit", "source"),
    ("fec_receive", "sink"),
];

/// The block name for cells of the top module itself, outside any instance.
const TOP: &str = "top";

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The role of the top module.
    pub top: &'static str,
    /// Chosen by the design's size if not given.
    pub mapping: Option<Mapping>,
    pub route: bool,
    pub keeps_files: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Estimate {
    pub top: String,
    pub tool: String,
    pub mapping: Mapping,
    #[serde(flatten)]
    pub area: Area,
    /// The part of `brams` that is the register block's snapshot memory.
    pub snapshot_brams: usize,
    pub clock_mhz: f64,
    pub logic_delay_ns: f64,
    pub critical_path: CriticalPath,
    /// The board's further clocks. The figures above are those of the receiver's.
    pub other_clocks: Vec<OtherClock>,
    pub routed_mhz: Option<f64>,
    pub routed: Option<Routed>,
    #[serde(serialize_with = "by_released_keys")]
    pub blocks: BTreeMap<String, Area>,
    pub device: Area,
    /// Only for a receiver that has a published counterpart.
    pub published: Option<Published>,
    /// The netlist, scripts and logs, by their paths in a report's folder.
    #[serde(skip)]
    pub files: Vec<SourceFile>,
    /// What is doubtful in the board's pin map.
    #[serde(skip)]
    pub warning: Option<Warning>,
}

#[derive(Clone, Debug, Serialize)]
pub struct OtherClock {
    pub name: &'static str,
    pub clock_mhz: f64,
    pub critical_path: CriticalPath,
}

pub fn run(design: &Design, options: Options) -> Result<Estimate> {
    synthesis::check_version()?;
    let (clocks, (rtl, warning)) = match options.top {
        BOARD => (&board::CLOCKS[..], board_verilog(design.link())?),
        role => (&[][..], (verilog(design.link(), role)?, None)),
    };
    let buffers: Vec<_> = clocks.iter().map(|clock| clock.buffer).collect();
    let clock_mhz = design.clock_mhz();
    let mapping = options.mapping.unwrap_or_else(|| Mapping::suited_to(&rtl));
    // A design that cannot be routed is refused before either long run starts.
    let unplaced = options.route.then(|| Unplaced::new(&rtl)).transpose()?;
    let (mapped, routed) = rayon::join(
        || xilinx::map(&rtl, &buffers, mapping, options.keeps_files),
        || unplaced.map(|unplaced| unplaced.route(clock_mhz)).transpose(),
    );
    let (mapped, routed) = (mapped?, routed?);

    let mut blocks = BTreeMap::<_, Area>::new();
    for (path, &area) in &mapped.instances {
        *blocks.entry(block(path).to_owned()).or_default() += area;
    }
    let within = |folder: &'static str| {
        move |SourceFile { name, text }| SourceFile { name: format!("{folder}/{name}"), text }
    };
    let route_files = routed.iter().flat_map(|routed| routed.files.clone()).map(within("ecp5"));
    let other_clocks =
        clocks.iter().skip(1).zip(mapped.other_paths).map(|(clock, critical_path)| OtherClock {
            name: clock.name,
            clock_mhz: clock.mhz,
            critical_path,
        });
    Ok(Estimate {
        other_clocks: other_clocks.collect(),
        warning,
        files: mapped.files.into_iter().map(within("xc7")).chain(route_files).collect(),
        top: rtl.top,
        tool: mapped.tool,
        mapping,
        area: mapped.area,
        snapshot_brams: blocks.get("snapshot").map_or(0, |area| area.brams),
        clock_mhz,
        logic_delay_ns: mapped.critical_path.delay_ns,
        critical_path: mapped.critical_path,
        routed_mhz: routed.as_ref().map(|routed| routed.mhz),
        routed,
        blocks,
        device: design.device().capacity(),
        published: design.link().published_area().filter(|_| options.top == RECEIVER),
    })
}

/// The top module with this `role`. A receiver comes inside any register block.
pub(super) fn verilog(link: &dyn Link, role: &str) -> Result<Rtl> {
    let tops = link.tops();
    let top = tops.iter().find(|top| top.role == role).ok_or_else(|| {
        Error::input(
            format!("the design has no {}", role.replace('_', " ")),
            "map another top module",
        )
    })?;
    let rtl = (top.rtl)()?;
    let block = (role == RECEIVER).then(|| link.registers(&rtl.ports)).flatten();
    Ok(block.map(|block| registers::wrap(&block, &rtl)).unwrap_or(rtl))
}

/// The board's top level with all that is in it, and any warning of its pin map.
fn board_verilog(link: &dyn Link) -> Result<(Rtl, Option<Warning>)> {
    let shell = link.board().ok_or_else(|| {
        Error::input("the design has no board", "set board.kind, or use the preset vc707-fmc126")
    })?;
    let (pins, mut files) = (shell.pins()?, verilog(link, RECEIVER)?.files);
    let others = [verilog(link, TRANSMITTER)?.files, board::sources(&shell, pins.as_ref())];
    for file in others.into_iter().flatten() {
        if files.iter().all(|known| known.name != file.name) {
            files.push(file);
        }
    }
    let rtl = Rtl { top: shell.top(), ports: Vec::new(), files };
    Ok((rtl, pins.as_ref().and_then(PinMap::warning)))
}

/// The block that an instance is in. `u_rx`, the receiver or its register block, is skipped.
fn block(path: &[String]) -> &str {
    let outermost = path.iter().find(|instance| *instance != "u_rx");
    outermost.map_or(TOP, |instance| {
        instance.rsplit('.').next().unwrap_or(instance).trim_start_matches("u_")
    })
}

fn by_released_keys<S: Serializer>(
    blocks: &BTreeMap<String, Area>,
    to: S,
) -> Result<S::Ok, S::Error> {
    let released = |name: &String| RELEASED_KEYS.iter().find(|it| it.0 == name).map(|it| it.1);
    to.collect_map(blocks.iter().map(|(name, area)| (released(name).unwrap_or(name), area)))
}
