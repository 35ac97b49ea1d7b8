//! The command line: arguments in, a library call, a report out.

mod ber;
mod board;
mod cosim;
mod decode;
mod estimate;
mod explore;
mod generate;
mod inspect;
mod merge;
mod preflight;
mod schema;
#[cfg(unix)]
mod signals;
mod study;
mod synth;
mod tx;
mod values;

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use miette::{GraphicalReportHandler, GraphicalTheme};
use serde::Serialize;
use serde_json::Value;

use crate::design::{Design, Draft};
use crate::error::{Error, ErrorKind, Result};
use crate::report::{self, Report};
use crate::warning::Warning;

/// Generates a low-latency, deeply parallel optical receiver in Verilog, and proves it bit-exact.
#[derive(Debug, Parser)]
#[command(name = "deeplane", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object on stdout, and nothing else there
    #[arg(long, global = true)]
    json: bool,
}

const EXIT_STATUS: &str = "Exit status: 0 done, 1 a check failed, 2 bad input or a missing tool.";

#[derive(Debug, Subcommand)]
enum Command {
    /// Write a design's Verilog, its test bench and its manifest
    Generate(generate::Arguments),
    /// Check the Verilog against the golden model, and count its latency
    Cosim(cosim::Arguments),
    /// Write a design's frames as a waveform
    Tx(tx::Arguments),
    /// Measure the bit error ratio against SNR or received power
    Ber(ber::Arguments),
    /// Join the shards of a `ber` run into its result
    Merge(merge::Arguments),
    /// Say what a waveform file holds
    Inspect(inspect::Arguments),
    /// Recover the data in a capture, and count its errors
    Decode(decode::Arguments),
    /// Find the smallest variant of a design that meets a BER, on a capture or on its channel
    Explore(explore::Arguments),
    /// Count the receiver's area on its netlist, at once and with no outside tool
    Estimate(estimate::Arguments),
    /// Estimate area and speed with Yosys, and with --route a routed clock
    Synth(synth::Arguments),
    /// Print the design file's JSON Schema, for an editor to complete and check keys
    Schema(schema::Arguments),
    /// Talk to a programmed board
    #[command(subcommand)]
    Board(board::Arguments),
    /// Recompute a published result
    Study(study::Arguments),
}

/// The arguments that name a design.
#[derive(Debug, Args)]
struct DesignArguments {
    /// A preset, such as vc707, or a YAML file
    design: PathBuf,
    /// Change one key of the design; may be given many times
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
}

impl DesignArguments {
    fn draft(&self) -> Result<Draft> {
        Draft::load(&self.design, &self.overrides)
    }

    fn load(&self) -> Result<Design> {
        Design::of(self.draft()?)
    }
}

/// The arguments that ask for a report's files.
#[derive(Debug, Args)]
struct ReportArguments {
    /// Also write the report into this folder: one HTML page, SVG plots, CSV and JSON
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Overwrite files that deeplane did not write, or that were edited since
    #[arg(long)]
    force: bool,
}

impl ReportArguments {
    /// Writes the files of the command `owner`, if they were asked for.
    fn deliver(&self, report: &Report, owner: &str) -> Result<Outcome> {
        if let Some(folder) = &self.output {
            report.write(folder, owner, self.force)?;
        }
        Ok(Outcome::new(report.to_string(), report.result())
            .with_warnings(report.warnings().to_vec()))
    }

    /// For figures that may have taken hours: they are printed even if the folder is refused.
    fn deliver_or_print(&self, report: &Report, owner: &str) -> Outcome {
        self.deliver(report, owner).unwrap_or_else(|error| {
            let failed = Outcome::failed(error).with_warnings(report.warnings().to_vec());
            Outcome { text: report.to_string(), ..failed }
        })
    }
}

/// A command's output, as text and as JSON.
#[derive(Debug)]
struct Outcome {
    text: String,
    result: Value,
    warnings: Vec<Warning>,
    /// A check that failed, though the command ran to its end.
    verdict: Result<()>,
}

impl Outcome {
    fn new(text: String, data: &impl Serialize) -> Self {
        Self { text, result: report::object(data), warnings: Vec::new(), verdict: Ok(()) }
    }

    fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    fn json(&self) -> String {
        report::json_with_warnings(&self.result, &self.warnings)
    }

    fn failed(error: Error) -> Self {
        let data = serde_json::json!({ "error": error.to_string(), "help": error.fix() });
        Self { verdict: Err(error), ..Self::new(String::new(), &data) }
    }
}

/// Runs the `deeplane` command on this process's arguments.
///
/// It installs signal handlers for the whole process, which nothing else in this crate does.
pub fn main() -> ExitCode {
    #[cfg(unix)]
    return signals::guard(run);
    #[cfg(not(unix))]
    run()
}

fn run() -> ExitCode {
    let matches = Cli::command().try_get_matches().unwrap_or_else(|usage| exit_with_usage(&usage));
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|usage| exit_with_usage(&usage));
    let outcome = check_first(&cli.command, &matches).and_then(|()| match &cli.command {
        Command::Generate(arguments) => generate::run(arguments),
        Command::Cosim(arguments) => cosim::run(arguments),
        Command::Tx(arguments) => tx::run(arguments),
        Command::Ber(arguments) => ber::run(arguments, cli.json),
        Command::Merge(arguments) => merge::run(arguments),
        Command::Inspect(arguments) => inspect::run(arguments),
        Command::Decode(arguments) => decode::run(arguments),
        Command::Explore(arguments) => explore::run(arguments),
        Command::Estimate(arguments) => estimate::run(arguments),
        Command::Synth(arguments) => synth::run(arguments),
        Command::Schema(arguments) => schema::run(arguments),
        Command::Board(arguments) => board::run(arguments, cli.json),
        Command::Study(arguments) => study::run(arguments),
    });
    let outcome = outcome.unwrap_or_else(Outcome::failed);
    let printed = if cli.json { print(&outcome.json()) } else { print(&outcome.text) };
    for warning in &outcome.warnings {
        let _ = writeln!(std::io::stderr(), "warning: {warning}");
    }
    match outcome.verdict.and(printed) {
        Ok(_) => ExitCode::SUCCESS,
        Err(error) => {
            // With stderr closed too, the exit status is all that is left to say.
            let _ = std::io::stderr().write_all(diagnostic(&error).as_bytes());
            ExitCode::from(if error.kind() == ErrorKind::Check { 1 } else { 2 })
        }
    }
}

fn check_first(command: &Command, matches: &ArgMatches) -> Result<()> {
    crate::simd::Path::requested()?;
    matches.subcommand().map_or(Ok(()), |(_, given)| preflight::check(command, given))
}

/// Exits as clap does, but with `--json` it first prints the error as a JSON object.
fn exit_with_usage(usage: &clap::Error) -> ! {
    if usage.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
        let text = usage.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        let cause = cause.split_whitespace().collect::<Vec<_>>().join(" ");
        // The usage error is the one to report, even if this cannot be written.
        let _ = print(&Outcome::failed(Error::input(cause, "run the command with --help")).json());
    }
    usage.exit()
}

/// Returns false if stdout is a closed pipe, as after `head`. That is not an error.
fn print(text: &str) -> Result<bool> {
    let mut stdout = std::io::stdout();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::io("write", "standard output".as_ref(), &error))
        }
        written => Ok(written.is_ok()),
    }
}

/// Lines are left whole, so that a path or a key can be searched for and copied.
fn diagnostic(error: &Error) -> String {
    let colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let mut text = String::new();
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    handler.render_report(&mut text, error).map_or_else(|_| format!("{error}\n"), |()| text)
}
