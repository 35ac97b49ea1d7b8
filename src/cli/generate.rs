//! `deeplane generate`.

use std::path::PathBuf;

use super::{DesignArguments, Outcome};
use crate::error::Result;
use crate::generate;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Overwrite files that deeplane did not write, or that were edited since
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let design = arguments.design.load()?;
    let (manifest, written) = generate::write(&design, &arguments.output, arguments.force)?;
    let mut text = format!(
        "{} and {}: {} Verilog files, test benches and a manifest in {}\n\
         {} Gbit/s; latency {} clocks ({:.1} ns), {} to the error counter\n",
        manifest.receiver.top,
        manifest.transmitter.core.top,
        manifest.receiver.files.len() + manifest.transmitter.core.files.len(),
        arguments.output.display(),
        manifest.line_rate_gbps as f32,
        manifest.latency_cycles,
        manifest.latency_ns,
        manifest.counter_latency_cycles,
    );
    text.extend(
        written.kept.iter().map(|path| format!("kept {path}: no longer generated, but edited\n")),
    );
    Ok(Outcome::new(text, &manifest))
}
