//! `deeplane cosim`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::{DesignArguments, Outcome, ReportArguments};
use crate::design::{Design, Plan};
use crate::error::{Error, Result};
use crate::files::{OutputFile, text};
use crate::flow::cosim::{self, Report, Setup, Sources};
use crate::flow::generate::RTL_FOLDER;
use crate::flow::soundness;
use crate::links::pam::signals;
use crate::report::{self, Table};
use crate::tools::{self, Build, Simulator};
use crate::verilog::Rtl;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The simulator that runs the Verilog
    #[arg(long, value_enum, default_value = "verilator")]
    simulator: Simulator,
    /// Noisy frames to send
    #[arg(long, value_name = "N", default_value = "2")]
    frames: NonZeroUsize,
    /// Write a VCD waveform of every signal in the receiver
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Check the Verilog in a folder that `generate` wrote, with any edits, in place of a new one
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
    /// The SNR of the noisy frames [default: 28, or 34 for eight levels; a feedback link's own]
    #[arg(long, value_name = "DB", allow_negative_numbers = true, value_parser = decibels)]
    snr: Option<f64>,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let design = arguments.design.load()?;
    arguments.simulator.check_version()?;
    let mut sources = Sources::of(&design)?;
    if let Some(folder) = &arguments.rtl {
        let Sources { transmitter, receiver, trellis } = &mut sources;
        for rtl in [transmitter, receiver].into_iter().chain(trellis.iter_mut().flatten()) {
            read_sources(rtl, folder)?;
        }
    }
    let create = |path: &PathBuf| OutputFile::create(path, tools::is_vcd, arguments.report.force);
    let mut trace = arguments.trace.as_ref().map(create).transpose()?;

    let setup = Setup {
        simulator: arguments.simulator,
        frames: arguments.frames.get(),
        snr_db: arguments.snr,
        trace: trace.as_mut().map(|file| file as &mut dyn Write),
    };
    let report = cosim::run(&design, &sources, setup)?;
    trace.map(OutputFile::commit).transpose()?;

    let verdict = report.verdict(&design);
    let text = summary(&design, &sources, &report, verdict.is_ok());
    let warnings = soundness::warnings(&design);
    if let Some(folder) = &arguments.report.output {
        document(&design, &report, &text).warn(warnings.clone()).write(
            folder,
            "cosim",
            arguments.report.force,
        )?;
    }
    Ok(Outcome { verdict, ..Outcome::new(text, &report).with_warnings(warnings) })
}

fn decibels(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|snr| (-20.0..=200.0).contains(snr))
        .ok_or("give a number from -20 to 200")
}

fn document(design: &Design, report: &Report, summary: &str) -> report::Report {
    let mut counts = Table::new(&["clocks", "mismatches", "frames", "bits", "bit errors"]);
    counts.row(&[
        &report.cycles,
        &report.mismatches,
        &report.frames,
        &report.bits,
        &report.bit_errors,
    ]);
    let mut document =
        report::Report::new("cosim", format!("Co-simulation of {}", design.spec().name), report);
    document.text(summary.lines().next().unwrap_or_default()).table("counts", counts);
    if let Plan::Pam(design) = design.plan() {
        document
            .text("The figures below are the model's, on the noisy frames that the Verilog took.");
        signals::add(&mut document, design.receiver(), &report.codes);
    }
    document
}

fn read_sources(rtl: &mut Rtl, folder: &Path) -> Result<()> {
    for file in &mut rtl.files {
        let path = folder.join(RTL_FOLDER).join(&file.name);
        file.text =
            text::decode(&std::fs::read(&path).map_err(|error| Error::io("read", &path, &error))?);
    }
    Ok(())
}

fn summary(design: &Design, sources: &Sources, report: &Report, passed: bool) -> String {
    let latency = |cycles: Option<u32>| match cycles {
        Some(cycles) => format!("{cycles} clocks ({:.1} ns)", design.written().nanoseconds(cycles)),
        None => "not counted".to_owned(),
    };
    let Report { simulator, cycles, mismatches, frames, bits, bit_errors, .. } = report;
    let build = if report.build == Build::Cached { "cached" } else { "compiled" };
    let further = [
        (report.counter_latency_cycles, "to the error counter"),
        (report.link_latency_cycles, "over the link"),
    ];
    let further = further.iter().filter(|(cycles, _)| cycles.is_some());
    let further: String =
        further.map(|&(cycles, what)| format!(", {} {what}", latency(cycles))).collect();
    let shaper = report.shaper_symbol_cycles.map(|cycles| {
        format!("  shaping  {cycles} clocks a symbol; the shaper and the syndrome former ran too\n")
    });
    let shaper = shaper.unwrap_or_default();
    let plural = if *frames == 1 { "" } else { "s" };
    format!(
        "{}: {} and {} against the model in {simulator}, {mismatches} mismatches in {cycles} clocks\n  \
         latency  {} to the bits{further}\n  \
         payload  {bit_errors} errors in {bits} bits of {frames} frame{plural}\n\
         {shaper}  build    {build}\n",
        if passed { "PASS" } else { "FAIL" },
        sources.transmitter.top,
        sources.receiver.top,
        latency(report.latency_cycles),
    )
}
