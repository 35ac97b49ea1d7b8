//! What is checked before a command starts on work that may take hours.

use clap::{ArgMatches, FromArgMatches};

use super::{Command, ReportArguments};
use crate::error::Result;
use crate::files;
use crate::tools::Simulator;

const EXPLORE_FILES: &[&str] =
    &["best.yaml", "front.csv", "front.svg", "front-plot.csv", "latency.svg", "latency-plot.csv"];
const SYNTH_FILES: &[&str] = &[
    "area.csv",
    "xc7/netlist.v",
    "xc7/script.ys",
    "xc7/yosys.log",
    "xc7/cells.txt",
    "xc7/timing.txt",
];

/// Refuses a report folder that cannot be used, and a simulator that is too old for a capture.
///
/// `given` holds the arguments of `command`. `cosim` and `synth` check their tools themselves.
pub fn check(command: &Command, given: &ArgMatches) -> Result<()> {
    let value = |id| given.try_get_raw(id).ok()??.next()?.to_str();
    if matches!(command, Command::Decode(_) | Command::Explore(_)) && value("engine") == Some("rtl")
    {
        Simulator::Verilator.check_version()?;
    }
    // The command's name in the folder's ledger, its report's name, and its other fixed files.
    let (owner, name, further): (String, &str, &[&str]) = match command {
        Command::Cosim(_) => ("cosim".into(), "cosim", &["counts.csv"]),
        Command::Decode(_) => ("decode".into(), "decode", &["counts.csv"]),
        Command::Explore(_) => ("explore".into(), "explore", EXPLORE_FILES),
        // A shard writes no report, and saves its own file before it starts.
        Command::Ber(_) if value("shard").is_some() => return Ok(()),
        Command::Ber(_) | Command::Merge(_) => {
            ("ber".into(), "ber", &["ber.csv", "ber.svg", "ber-plot.csv"])
        }
        Command::Synth(_) => ("synth".into(), "synth", SYNTH_FILES),
        Command::Study(_) => {
            let name = value("name").unwrap_or_default();
            (format!("study {name}"), name, &[])
        }
        // These open their output first, take no time, or have none.
        Command::Generate(_)
        | Command::Estimate(_)
        | Command::Tx(_)
        | Command::Inspect(_)
        | Command::Schema(_)
        | Command::Board(_) => {
            return Ok(());
        }
    };
    let Ok(ReportArguments { output: Some(folder), force }) =
        ReportArguments::from_arg_matches(given)
    else {
        return Ok(());
    };
    let (json, text) = (format!("{name}.json"), format!("{name}.txt"));
    files::check_folder(&folder, &owner, &[&["report.html", &json, &text], further].concat(), force)
}
