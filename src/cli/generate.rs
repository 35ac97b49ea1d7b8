//! `deeplane generate`.

use std::path::PathBuf;

use super::{DesignArguments, Outcome};
use crate::board::project;
use crate::error::Result;
use crate::flow::generate;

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
    let generate::Generated { manifest, other_tops, kept, lacks_pin_map } =
        generate::write(&design, &arguments.output, arguments.force)?;
    let counter =
        manifest.counter_latency_cycles.map(|cycles| format!(", {cycles} to the error counter"));
    let counter = counter.unwrap_or_default();
    let mut text = format!(
        "{} and {}: {} Verilog files, test benches and a manifest in {}\n\
         {} Gbit/s; latency {} clocks ({:.1} ns){counter}\n",
        manifest.receiver.top,
        manifest.transmitter.core.top,
        manifest.receiver.files.len() + manifest.transmitter.core.files.len(),
        arguments.output.display(),
        manifest.line_rate_gbps as f32,
        manifest.latency_cycles,
        manifest.latency_ns,
    );
    text += &format!("the receiver takes {}\n", manifest.estimate.summary());
    if !other_tops.is_empty() {
        text += &format!("also {}\n", other_tops.join(" and "));
    }
    text.extend(kept.iter().map(|path| format!("kept {path}: no longer generated, but edited\n")));
    if lacks_pin_map {
        let is_edited = project::is_blank_edited(&arguments.output);
        text += &format!(
            "no pin map, so the Vivado build will stop before placement: {} \
             generate again with --set board.pin_map={}\n",
            if is_edited { "to use the one you filled in," } else { "fill in the blank and" },
            arguments.output.join(project::BLANK_MAP).display(),
        );
    }
    Ok(Outcome::new(text, &manifest).with_warnings(manifest.warnings))
}
