//! The Verilog against the golden model, on every output and every clock: see [`Design::cosim`].

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

pub use crate::contract::cosim::Outcome;

use super::generate::RTL_FOLDER;
use crate::contract::cosim::Setup;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::files::{OutputFile, text};
use crate::report::{Report, Table};
use crate::tools::{self, Build, Simulator};
use crate::verilog::Rtl;

pub(crate) const SNR_DB: RangeInclusive<f64> = -20.0..=200.0;

/// How to co-simulate. The default sends two noisy frames through Verilator.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The simulator that runs the Verilog.
    pub simulator: Simulator,
    /// The noisy frames to send, at least 1.
    pub frames: usize,
    /// Their SNR, from -20 to 200 dB, in place of the link's usual one.
    pub snr_db: Option<f64>,
    /// A file for a VCD waveform of every signal in the receiver.
    pub trace: Option<PathBuf>,
    /// A folder that [`Design::generate`] wrote, whose Verilog is checked, with any edits.
    pub rtl: Option<PathBuf>,
    /// Let the trace overwrite a file that deeplane did not write.
    pub force: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            simulator: Simulator::Verilator,
            frames: 2,
            snr_db: None,
            trace: None,
            rtl: None,
            force: false,
        }
    }
}

impl Design {
    /// Runs the Verilog of every top module against its model, and counts the latency at the ports.
    ///
    /// # Errors
    ///
    /// If the simulation cannot run. A mismatch is no error here: ask [`Outcome::verdict`].
    ///
    /// ```
    /// use deeplane::{Design, Simulator, cosim};
    ///
    /// let keys = ["lanes=2", "frame.length=3000", "frame.training=2000"];
    /// let design = Design::load("vc707", &keys)?;
    /// let mut options = cosim::Options::default();
    /// (options.simulator, options.frames) = (Simulator::Icarus, 1);
    /// let outcome = design.cosim(&options)?;
    /// outcome.verdict()?;
    /// assert_eq!(outcome.latency_cycles, Some(design.latency_cycles()));
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn cosim(&self, options: &Options) -> Result<Outcome> {
        run(self, options).map(|(outcome, _)| outcome)
    }
}

/// The outcome, and its summary as text.
pub(crate) fn run(design: &Design, options: &Options) -> Result<(Outcome, String)> {
    let &Options { simulator, frames, snr_db, force, .. } = options;
    if frames == 0 || snr_db.is_some_and(|snr| !SNR_DB.contains(&snr)) {
        let fix = "send 1 frame or more, at an SNR from -20 to 200 dB";
        return Err(Error::input("the frames or their SNR are out of range", fix));
    }
    simulator.check_version()?;
    let mut rtl = design.rtl()?;
    if let Some(folder) = &options.rtl {
        rtl.iter_mut().try_for_each(|top| read_sources(top, folder))?;
    }
    let create = |path: &PathBuf| OutputFile::create(path, tools::is_vcd, force);
    let mut file = options.trace.as_ref().map(create).transpose()?;
    let trace = file.as_mut().map(|file| file as &mut dyn Write);
    let found = design.link().cosim(&rtl, Setup { simulator, frames, snr_db, trace })?;
    file.map(OutputFile::commit).transpose()?;
    let outcome = Outcome { simulator, stated: design.link().latency(), ..found };
    let summary = summary(design, &rtl, &outcome);
    Ok((outcome, summary))
}

fn read_sources(rtl: &mut Rtl, folder: &Path) -> Result<()> {
    for file in &mut rtl.files {
        let path = folder.join(RTL_FOLDER).join(&file.name);
        file.text =
            text::decode(&std::fs::read(&path).map_err(|error| Error::io("read", &path, &error))?);
    }
    Ok(())
}

fn summary(design: &Design, rtl: &[Rtl], report: &Outcome) -> String {
    let latency = |cycles: Option<u32>| match cycles {
        Some(cycles) => format!("{cycles} clocks ({:.1} ns)", design.nanoseconds(cycles)),
        None => "not counted".to_owned(),
    };
    let Outcome { remarks, simulator, cycles, mismatches, frames, bits, bit_errors, .. } = report;
    let build = if report.build == Build::Cached { "cached" } else { "compiled" };
    let further = [
        (report.counter_latency_cycles, "to the error counter"),
        (report.link_latency_cycles, "over the link"),
    ];
    let further = further.iter().filter(|(cycles, _)| cycles.is_some());
    let further: String =
        further.map(|&(cycles, what)| format!(", {} {what}", latency(cycles))).collect();
    let plural = if *frames == 1 { "" } else { "s" };
    let of_frames = || format!("{bit_errors} errors in {bits} bits of {frames} frame{plural}");
    let payload = report.payload.clone().unwrap_or_else(of_frames);
    format!(
        "{}: {} and {} against the model in {simulator}, {mismatches} mismatches in {cycles} clocks\n  \
         latency  {} to the bits{further}\n  \
         payload  {payload}\n\
         {remarks}  build    {build}\n",
        if report.verdict().is_ok() { "PASS" } else { "FAIL" },
        rtl[1].top,
        rtl[0].top,
        latency(report.latency_cycles),
    )
}

/// The files of `cosim -o`.
pub(crate) fn report(design: &Design, report: &Outcome, summary: &str) -> Report {
    let mut counts = Table::new(&["clocks", "mismatches", "frames", "bits", "bit errors"]);
    counts.row(&[
        &report.cycles,
        &report.mismatches,
        &report.frames,
        &report.bits,
        &report.bit_errors,
    ]);
    let mut document = Report::new("cosim", format!("Co-simulation of {}", design.name()), report);
    document.text(summary.lines().next().unwrap_or_default()).table("counts", counts);
    if !report.codes.is_empty() {
        document
            .text("The figures below are the model's, on the noisy signal that the Verilog took.");
        design.link().illustrate(&mut document, &report.codes);
    }
    document
}
