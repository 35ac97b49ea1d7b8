//! `deeplane merge`.

use std::path::PathBuf;

use super::ber::TargetArguments;
use super::{Outcome, ReportArguments};
use crate::error::Result;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The results of `ber --shard`: files, or folders that hold them
    #[arg(required = true, value_name = "PATH")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    target: TargetArguments,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let (run, curve, warning) = crate::flow::ber::merge(&arguments.shards)?;
    super::ber::deliver(&run, &curve, warning, &arguments.target, &arguments.report)
}
