//! `deeplane study`.

use std::path::PathBuf;

use super::Outcome;
use crate::error::Result;
use crate::{files, studies};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The study to run
    #[arg(value_enum)]
    name: Name,
    /// Change one of the study's settings; may be given many times
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Also write the report into this folder, as text and as JSON
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Overwrite files that deeplane did not write, or that were edited since
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Name {
    /// Latency of the published architectures and of ours; keys: lanes, taps, header, frame
    Latency,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let (name, outcome) = match arguments.name {
        Name::Latency => {
            let study = studies::latency::run(&arguments.overrides)?;
            ("latency", Outcome::new(study.to_string(), &study))
        }
    };
    if let Some(folder) = &arguments.output {
        let reports =
            [(format!("{name}.txt"), &outcome.text), (format!("{name}.json"), &outcome.json)];
        files::write_folder(folder, &format!("study {name}"), &reports, arguments.force)?;
    }
    Ok(outcome)
}
