//! `deeplane synth`.

use std::time::Duration;

use indicatif::ProgressBar;

use super::values::choice;
use super::{DesignArguments, Outcome, ReportArguments};
use crate::contract::{RECEIVER, TRANSMITTER};
use crate::error::{Error, Result};
use crate::flow::synth::{self, BOARD, Estimate, Options, OtherClock};
use crate::report::{Report, Table};
use crate::tools::synthesis::xilinx::Mapping;
use crate::tools::synthesis::{Area, CriticalPath, Device};

const MAPPINGS: &[(Mapping, &str, &str)] = &[
    (Mapping::Flat, "flat", "Flatten first, and optimise across modules"),
    (
        Mapping::Modules,
        "modules",
        "Map each module once, however often it is used: much faster for large designs",
    ),
];

#[derive(Debug, clap::Args)]
#[command(mut_arg("output", |output| output.help("Keep the report, the netlist and the logs in this folder")))]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// Also place and route on a Lattice ECP5-5G, for a routed clock
    #[arg(long)]
    route: bool,
    /// Map the transmitter in place of the receiver
    #[arg(long, group = "part")]
    transmitter: bool,
    /// Map the trellis shaper of a DMT design
    #[arg(long, group = "part")]
    trellis_shaper: bool,
    /// Map its syndrome former
    #[arg(long, group = "part")]
    syndrome_former: bool,
    /// Map the whole top level of a design with a board
    #[arg(long, group = "part", conflicts_with = "route")]
    board: bool,
    /// How to treat the hierarchy [default: flat, or modules for a large design]
    #[arg(long, value_parser = choice(MAPPINGS))]
    mapping: Option<Mapping>,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let &Arguments { route, mapping, .. } = arguments;
    let top = match arguments {
        Arguments { transmitter: true, .. } => TRANSMITTER,
        Arguments { trellis_shaper: true, .. } => "trellis_shaper",
        Arguments { syndrome_former: true, .. } => "syndrome_former",
        Arguments { board: true, .. } => BOARD,
        _ => RECEIVER,
    };
    let design = arguments.design.load()?;
    if top != BOARD && !design.link().tops().iter().any(|it| it.role == top) {
        let fix = "set dmt.trellis_window in a DMT design, or use the dmt-trellis preset";
        return Err(Error::input("the design has no trellis shaping", fix));
    }
    let keeps_files = arguments.report.output.is_some();
    let spinner = ProgressBar::new_spinner().with_message("mapping, which can take minutes");
    spinner.enable_steady_tick(Duration::from_millis(200));
    let estimate = synth::run(&design, Options { top, mapping, route, keeps_files });
    spinner.finish_and_clear();
    let estimate = estimate?;
    let warnings =
        design.warnings().into_iter().chain(estimate.warning.clone()).collect::<Vec<_>>();
    arguments.report.deliver(document(estimate, design.device()).warn(warnings), "synth")
}

fn document(estimate: Estimate, device: Device) -> Report {
    let Estimate { top, tool, clock_mhz, critical_path, .. } = &estimate;
    let mut report = Report::new("synth", format!("Area and speed of {top}"), &estimate);
    let method = match estimate.mapping {
        Mapping::Flat => {
            "The design was flattened first, so logic counts for the block that its name or the \
             nearest register that it feeds belongs to."
        }
        Mapping::Modules => {
            "It was mapped module by module, and flattened only to be counted and timed, so \
             nothing was optimised across modules."
        }
    };
    report.text(format!(
        "{tool} mapped it to 7-series cells. This is an estimate, not a Vivado result. {method}"
    ));
    report.table("area", area_table(&estimate, device));
    if estimate.snapshot_brams > 0 {
        let others = estimate.area.brams - estimate.snapshot_brams;
        let snapshot = estimate.snapshot_brams;
        report.text(format!("Block RAMs: {snapshot} in the snapshot memory, {others} outside it."));
    }
    if estimate.published.is_some() {
        report.text("The published counts are Vivado's, for 8 lanes and 4 taps at 156.25 MHz.");
    }
    report.text(format!("Logic delay: {}.", delay(critical_path, *clock_mhz)));
    for OtherClock { name, clock_mhz, critical_path } in &estimate.other_clocks {
        report.text(format!("On {name}: {}.", delay(critical_path, *clock_mhz)));
    }
    if let Some(routed) = &estimate.routed {
        report.text(format!(
            "Routed clock: {:.2} MHz on an ECP5-5G ({}; seed {}), which {} {clock_mhz} MHz. That \
             is another fabric, and not Vivado timing closure. The critical path takes {:.3} ns, \
             {:.3} of them in wires, {}.",
            routed.mhz,
            routed.device,
            routed.seed,
            if routed.mhz >= *clock_mhz { "meets" } else { "misses" },
            routed.critical_path.delay_ns,
            routed.routing_ns,
            routed.critical_path,
        ));
        let clocks: Vec<_> = routed.mhz_by_seed.iter().map(|mhz| format!("{mhz:.2}")).collect();
        report.text(format!(
            "That is the median of seeds 1 to {}: {} MHz.",
            clocks.len(),
            clocks.join(", ")
        ));
    }
    for file in estimate.files {
        report.attach(&file.name, file.text);
    }
    report
}

fn delay(path: &CriticalPath, clock_mhz: f64) -> String {
    format!(
        "{:.3} ns without routing, {:.0}% of the period at {clock_mhz} MHz, {path}",
        path.delay_ns,
        path.delay_ns * clock_mhz / 10.0,
    )
}

fn area_table(estimate: &Estimate, device: Device) -> Table {
    let mut table = Table::new(&["block", "LUTs", "flip-flops", "DSP48E1", "18-Kb block RAMs"]);
    let mut row = |name: &str, [luts, flip_flops, dsps, brams]: [String; 4]| {
        table.row(&[&name, &luts, &flip_flops, &dsps, &brams]);
    };
    let counts = |area: Area| area.counts().map(|count| count.to_string());
    for (name, &area) in &estimate.blocks {
        row(name, counts(area));
    }
    row("total", counts(estimate.area));
    let (used, all) = (estimate.area.counts(), estimate.device.counts());
    let share = |at: usize| format!("{:.1}%", 100.0 * used[at] as f64 / all[at] as f64);
    row(&format!("of the {device}"), std::array::from_fn(share));
    if let Some(published) = estimate.published {
        row("published receiver", counts(published.receiver));
        row("published equaliser", counts(published.equalizer));
    }
    table
}
