//! Area and timing estimates from open tools, beside the device's size and the published area.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use crate::contract::{Link, Published, RECEIVER};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::registers;
use crate::tools::synthesis::ecp5::{Routed, Unplaced};
use crate::tools::synthesis::xilinx::{self, Mapping};
use crate::tools::synthesis::{self, Area, CriticalPath};
use crate::verilog::{Rtl, SourceFile};

/// The VC707's FPGA.
pub const XC7VX485T: Area = Area { luts: 303_600, flip_flops: 607_200, dsps: 2_800, brams: 2_060 };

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
}

pub fn run(design: &Design, options: Options) -> Result<Estimate> {
    synthesis::check_version()?;
    let rtl = verilog(design.link(), options.top)?;
    let clock_mhz = design.clock_mhz();
    let mapping = options.mapping.unwrap_or_else(|| Mapping::suited_to(&rtl));
    // A design that cannot be routed is refused before either long run starts.
    let unplaced = options.route.then(|| Unplaced::new(&rtl)).transpose()?;
    let (mapped, routed) = rayon::join(
        || xilinx::map(&rtl, mapping, options.keeps_files),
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
    Ok(Estimate {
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
        device: XC7VX485T,
        published: design.link().published_area().filter(|_| options.top == RECEIVER),
    })
}

/// The top module with this `role`. A receiver comes inside any register block.
fn verilog(link: &dyn Link, role: &str) -> Result<Rtl> {
    let tops = link.tops();
    let top = tops.iter().find(|top| top.role == role).ok_or_else(|| {
        Error::input(
            format!("the design has no {}", role.replace('_', " ")),
            "map another top module",
        )
    })?;
    let rtl = (top.rtl)()?;
    let block = (role == RECEIVER).then(|| link.registers(&rtl)).flatten();
    Ok(block.map(|block| registers::wrap(&block, &rtl)).unwrap_or(rtl))
}

/// The block that an instance is in. `u_rx`, the receiver within the register block, is skipped.
fn block(path: &[String]) -> &str {
    let outermost = path.iter().find(|instance| *instance != "u_rx");
    outermost.map_or(TOP, |instance| instance.trim_start_matches("u_"))
}

fn by_released_keys<S: Serializer>(
    blocks: &BTreeMap<String, Area>,
    to: S,
) -> Result<S::Ok, S::Error> {
    let released = |name: &String| RELEASED_KEYS.iter().find(|it| it.0 == name).map(|it| it.1);
    to.collect_map(blocks.iter().map(|(name, area)| (released(name).unwrap_or(name), area)))
}
