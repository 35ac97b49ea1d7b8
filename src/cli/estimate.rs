//! `deeplane estimate`.

use super::{DesignArguments, Outcome, ReportArguments};
use crate::error::Result;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let design = arguments.design.load()?;
    arguments.report.deliver(&design.estimate()?.report(&design), "estimate")
}
