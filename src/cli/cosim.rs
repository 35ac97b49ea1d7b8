//! `deeplane cosim`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::{DesignArguments, Outcome, ReportArguments};
use crate::cosim::{self, Report, Sources};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::files::{OutputFile, text};
use crate::generate::RTL_FOLDER;
use crate::hdl::Rtl;
use crate::report::{self, Table, signals};
use crate::tools::{self, Build, Simulator};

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
    /// The SNR of the noisy frames [default: 28, or 34 for eight levels]
    #[arg(long, value_name = "DB", allow_negative_numbers = true, value_parser = decibels)]
    snr: Option<f64>,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let design = arguments.design.load()?;
    let mut sources = Sources::of(&design)?;
    if let Some(folder) = &arguments.rtl {
        read_sources(&mut sources.transmitter, folder)?;
        read_sources(&mut sources.receiver, folder)?;
    }
    let create = |path: &PathBuf| OutputFile::create(path, tools::is_vcd, arguments.report.force);
    let mut trace = arguments.trace.as_ref().map(create).transpose()?;

    let sink = trace.as_mut().map(|file| file as &mut dyn Write);
    let report = cosim::run(
        &design,
        &sources,
        arguments.simulator,
        arguments.frames.get(),
        arguments.snr,
        sink,
    )?;
    trace.map(OutputFile::commit).transpose()?;

    let verdict = report.verdict(&design);
    let text = summary(&design, &sources, &report, verdict.is_ok());
    if let Some(folder) = &arguments.report.output {
        document(&design, &report, &text).write(folder, "cosim", arguments.report.force)?;
    }
    Ok(Outcome { verdict, ..Outcome::new(text, &report) })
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
    document.text("The figures below are the model's, on the noisy frames that the Verilog took.");
    signals::add(&mut document, design.receiver(), &report.codes);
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
        Some(cycles) => format!("{cycles} clocks ({:.1} ns)", design.nanoseconds(cycles)),
        None => "not counted".to_owned(),
    };
    let Report { simulator, cycles, mismatches, frames, bits, bit_errors, .. } = report;
    let build = if report.build == Build::Cached { "cached" } else { "compiled" };
    let plural = if *frames == 1 { "" } else { "s" };
    format!(
        "{}: {} and {} against the model in {simulator}, {mismatches} mismatches in {cycles} clocks\n  \
         latency  {} to the bits, {} to the error counter\n  \
         payload  {bit_errors} errors in {bits} bits of {frames} frame{plural}\n  \
         build    {build}\n",
        if passed { "PASS" } else { "FAIL" },
        sources.transmitter.top,
        sources.receiver.top,
        latency(report.latency_cycles),
        latency(report.counter_latency_cycles),
    )
}
