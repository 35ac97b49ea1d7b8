//! `deeplane decode`.

use std::path::{Path, PathBuf};

use super::values::{SelectionArguments, engine, positive};
use super::{DesignArguments, Outcome, ReportArguments};
use crate::capture::{Capture, Input, Selection};
use crate::contract::Engine;
use crate::error::Result;
use crate::flow::decode::{self, Options, Rate, Sent};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The capture
    file: PathBuf,
    #[command(flatten)]
    capture: CaptureArguments,
    #[command(flatten)]
    report: ReportArguments,
}

/// What is known of a capture, and how to receive it.
#[derive(Debug, Default, PartialEq, clap::Args)]
pub struct CaptureArguments {
    #[command(flatten)]
    selection: SelectionArguments,
    /// The capture's samples per symbol: a number, or a ratio such as 11/10
    #[arg(long, value_name = "X", value_parser = positive, conflicts_with = "symbol_rate")]
    samples_per_symbol: Option<f64>,
    /// The symbol rate, for a file that gives its sample rate
    #[arg(long, value_name = "HZ", value_parser = positive)]
    symbol_rate: Option<f64>,
    /// The sample rate, for --symbol-rate, in place of the file's
    #[arg(long, value_name = "HZ", value_parser = positive, conflicts_with = "samples_per_symbol")]
    sample_rate: Option<f64>,
    /// Equalise on decisions alone, for a capture with neither a reference nor frames
    #[arg(long, conflicts_with_all = ["reference", "reference_variable", "reference_column"])]
    #[arg(conflicts_with_all = ["train", "passes"])]
    blind: bool,
    /// The symbols that were sent, as indices or levels, or a pattern's name such as prbs13q;
    /// without it, the design's own frames or pattern
    #[arg(long, value_name = "FILE|NAME")]
    reference: Option<PathBuf>,
    /// The variable that holds them; in the capture's file, if there is no --reference
    #[arg(long, value_name = "V")]
    reference_variable: Option<String>,
    /// The column that holds them; in the capture's file, if there is no --reference
    #[arg(long, value_name = "C")]
    reference_column: Option<String>,
    /// Their type, as for --format
    #[arg(long, value_name = "F", requires = "reference")]
    reference_format: Option<String>,
    /// The reference symbols that train; the rest are scored [default: frame.training]
    #[arg(long, value_name = "N")]
    train: Option<usize>,
    /// Passes over the training symbols [default: as many as help, up to 32]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    passes: Option<u16>,
    /// Do only what the generated hardware does: one pass from reset, with no aid from software
    #[arg(long, conflicts_with = "passes")]
    as_built: bool,
    /// What receives the capture
    #[arg(long, value_parser = engine(), default_value = "model")]
    engine: Engine,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let (capture, options) = arguments.capture.open(&arguments.file)?;
    let options = Options { record: arguments.report.output.is_some(), ..options };
    let decoded = decode::run(&arguments.design.draft()?, &capture, &options)?;
    arguments.report.deliver(&decoded.report, "decode")
}

impl CaptureArguments {
    pub fn open(&self, file: &Path) -> Result<(Capture, Options)> {
        let of_symbols = self.symbol_rate.map(Rate::SymbolRateHz);
        let options = Options {
            rate: self.samples_per_symbol.map(Rate::SamplesPerSymbol).or(of_symbols),
            sample_rate_hz: self.sample_rate,
            sent: self.sent(file),
            train: self.train,
            passes: self.passes.map(usize::from),
            as_built: self.as_built,
            engine: self.engine,
            ..Options::default()
        };
        Ok((self.selection.open(file)?, options))
    }

    pub fn is_given(&self) -> bool {
        *self != Self::default()
    }

    fn sent(&self, file: &Path) -> Sent {
        let selection = Selection {
            variable: self.reference_variable.clone(),
            column: self.reference_column.clone(),
            format: self.reference_format.clone(),
            segment: None,
        };
        let is_beside = selection.variable.is_some() || selection.column.is_some();
        // A file comes before a pattern of the same name.
        let name = self.reference.as_ref().filter(|path| !path.is_file() && !is_beside);
        let name = name.and_then(|path| path.to_str()).map(str::to_lowercase);
        if let Some(name) = name.filter(|name| is_like_a_pattern(name)) {
            return Sent::Pattern(name);
        }
        match self.reference.as_deref().or(is_beside.then_some(file)) {
            Some(path) => Sent::Reference(Input::File(path.to_owned(), selection)),
            None if self.blind => Sent::Unknown,
            None => Sent::OwnFrames,
        }
    }
}

/// A misspelt name counts too, so that the error can list the right ones.
fn is_like_a_pattern(name: &str) -> bool {
    ["prbs", "ssprq"].iter().any(|start| name.starts_with(start))
        && !name.contains(['.', '/', '\\'])
}
