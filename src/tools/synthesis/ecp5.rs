//! Place and route on a Lattice ECP5-5G, the fastest fabric that open tools can time.

use askama::Template;
use serde::Serialize;

use super::netlist::Netlist;
use super::nextpnr::{self, Pin, Router, SHRINK};
use super::{CriticalPath, dsp_registers};
use crate::error::{Error, Result};
use crate::tools::outline::Outline;
use crate::tools::scratch::{Scratch, render};
use crate::tools::simulation::Wrapper;
use crate::tools::{Vectors, yosys};
use crate::verilog::{Rtl, SourceFile};

pub const DEVICE: &str = "LFE5UM5G-85F, speed 8";
const MULTIPLIERS: usize = 156;
/// The hierarchical prefix of the design within the pin wrapper.
const CORE: &str = "core.dut.";

#[derive(Template)]
#[template(path = "synthesis/ecp5.ys")]
struct Script<'a> {
    top: &'a str,
    multipliers: usize,
}

#[derive(Template)]
#[template(path = "synthesis/pins.v")]
struct Pins<'a> {
    top: &'a str,
    inputs: &'a Vectors,
    outputs: &'a Vectors,
}

/// A design that is mapped to ECP5 cells, and ready to be placed.
#[derive(Debug)]
pub struct Unplaced {
    router: Router,
    top: String,
    sources: Vec<SourceFile>,
    folder: Scratch,
}

/// A design after place and route.
#[derive(Clone, Debug, Serialize)]
pub struct Routed {
    pub device: &'static str,
    /// The seed and the placer of the median run, which is the one reported.
    pub seed: u32,
    pub placer: &'static str,
    /// The clock that each seed reached, from seed 1 on.
    pub mhz_by_seed: Vec<f64>,
    pub mhz: f64,
    pub critical_path: CriticalPath,
    /// The part of that path that is spent in wires.
    pub routing_ns: f64,
    /// The script, the logs and nextpnr's report.
    #[serde(skip)]
    pub files: Vec<SourceFile>,
}

impl Unplaced {
    /// Maps a design inside a 3-pin wrapper. Fails early with no router, or too many multipliers.
    pub fn new(rtl: &Rtl) -> Result<Self> {
        // Products by constants may need no multiplier, so refuse only a clear excess here.
        let products = Outline::new(&rtl.files).size(&rtl.top).products;
        if products > 2 * MULTIPLIERS {
            return Err(too_many_multipliers(&format!("about {products}")));
        }
        let router = Router::find()?;
        let (inputs, outputs) = (Vectors::inputs(rtl), Vectors::outputs(rtl));
        let pins = render(&Pins { top: &rtl.top, inputs: &inputs, outputs: &outputs });
        let buses = render(&Wrapper { top: rtl.top.clone(), inputs, outputs });
        let top = format!("{}_pins", rtl.top);
        let mut sources = rtl.files.clone();
        sources.push(SourceFile { name: format!("{}_wrapper.v", rtl.top), text: buses });
        sources.push(SourceFile { name: format!("{top}.v"), text: pins });

        let folder = Scratch::new()?;
        let mapped = yosys::run(&folder, &Script { top: &top, multipliers: MULTIPLIERS }, &sources);
        let counted = folder.read_text("multipliers.txt").unwrap_or_default();
        match counted.split_whitespace().find_map(|word| word.parse::<usize>().ok()) {
            Some(count) if count > MULTIPLIERS => Err(too_many_multipliers(&count.to_string())),
            _ => mapped.map(|_| Self { router, top, sources, folder }),
        }
    }

    /// Places and routes for a target clock. Missing the target is a result, not an error.
    pub fn route(self, clock_mhz: f64) -> Result<Routed> {
        let Self { router, top, sources, folder } = self;
        let netlist = dsp_registers::absorb(&folder.read_text("netlist.json")?, &top)?;
        folder.write("netlist.json", netlist)?;
        let (run, mhz_by_seed) = router.median(&folder, clock_mhz)?;

        let (outline, blif) = (Outline::new(&sources), folder.read_text("netlist.blif")?);
        let netlist = Netlist::new(&top, &blif, &outline);
        let name = |pin: &Pin| netlist.describe(&pin.cell).trim_start_matches(CORE).to_owned();

        let steps = &run.critical_path;
        let start = steps.iter().find(|step| step.kind == "clk-to-q");
        let (start, end) = start.zip(steps.last()).ok_or_else(|| nextpnr::unexpected("no path"))?;
        let wires = || steps.iter().filter(|step| step.kind == "routing");
        // nextpnr counts in picoseconds, and prints them as single-precision nanoseconds.
        let rounded = |value: f64| (value * 1000.0).round() / 1000.0;
        Ok(Routed {
            device: DEVICE,
            seed: run.seed,
            placer: run.placer,
            mhz_by_seed: mhz_by_seed.into_iter().map(rounded).collect(),
            mhz: rounded(run.mhz),
            critical_path: CriticalPath {
                from: name(&start.to),
                to: name(&end.to),
                delay_ns: rounded(steps.iter().map(|step| step.delay).sum()),
                cells: netlist
                    .kinds(std::iter::once(start).chain(wires()).map(|step| &*step.to.cell)),
            },
            routing_ns: rounded(wires().map(|step| step.delay).sum()),
            files: [folder.read_files(&["script.ys", "yosys.log"])?, run.files].concat(),
        })
    }
}

fn too_many_multipliers(count: &str) -> Error {
    let cause = format!("the design needs {count} multipliers, and the ECP5 has {MULTIPLIERS}");
    Error::input(cause, SHRINK)
}
