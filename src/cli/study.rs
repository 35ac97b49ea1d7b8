//! `deeplane study`.

use super::Outcome;
use crate::error::Result;
use crate::studies;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The study to run
    #[arg(value_enum)]
    name: Name,
    /// Change one of the study's settings; may be given many times
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Name {
    /// Latency of the published architectures and of ours; keys: lanes, taps, header, frame
    Latency,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    match arguments.name {
        Name::Latency => {
            let study = studies::latency::run(&arguments.overrides)?;
            Ok(Outcome::new(study.to_string(), &study))
        }
    }
}
