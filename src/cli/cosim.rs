//! `deeplane cosim`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::values::choice;
use super::{DesignArguments, Outcome, ReportArguments};
use crate::error::Result;
use crate::flow::cosim::{self, Options, SNR_DB};
use crate::tools::Simulator;

const SIMULATORS: &[(Simulator, &str, &str)] = &[
    (Simulator::Verilator, "verilator", "Compiled and fast; registers start at random values"),
    (Simulator::Icarus, "icarus", "Interpreted and slow; registers start at X"),
];

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The simulator that runs the Verilog
    #[arg(long, value_parser = choice(SIMULATORS), default_value = "verilator")]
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
    let (design, force) = (arguments.design.load()?, arguments.report.force);
    let options = Options {
        simulator: arguments.simulator,
        frames: arguments.frames.get(),
        snr_db: arguments.snr,
        trace: arguments.trace.clone(),
        rtl: arguments.rtl.clone(),
        force,
    };
    let (found, summary) = cosim::run(&design, &options)?;
    let warnings = design.warnings();
    if let Some(folder) = &arguments.report.output {
        cosim::report(&design, &found, &summary)
            .warn(warnings.clone())
            .write(folder, "cosim", force)?;
    }
    Ok(Outcome {
        verdict: found.verdict(),
        ..Outcome::new(summary, &found).with_warnings(warnings)
    })
}

fn decibels(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|snr| SNR_DB.contains(snr)).ok_or("give a number from -20 to 200")
}
