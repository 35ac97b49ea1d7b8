//! `deeplane ber`.

use std::path::Path;

use super::values::{KeyValues, engine};
use super::{DesignArguments, Outcome, ReportArguments};
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::error::{Error, Result};
use crate::flow::ber::{self, Checkpoint, Curve, FEC_LIMIT, Options, Run, Shard, Sweep};
use crate::keys::number;
use crate::warning::Warning;

/// Where a shard's results go without `-o` or `--json`.
const SHARD_FOLDER: &str = "ber-shards";
/// The checkpoint in the report's folder; it is removed once the report is written.
const PROGRESS_FILE: &str = "ber-progress.json";

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("strength").required(true))]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// SNR in dB after an ideal matched filter: a range, or one value
    #[arg(long, group = "strength", value_name = "FROM:TO:STEP", allow_hyphen_values = true)]
    snr: Option<Sweep>,
    /// Received optical power in dBm, for a design with an optical channel
    #[arg(long, group = "strength", value_name = "FROM:TO:STEP", allow_hyphen_values = true)]
    power: Option<Sweep>,
    /// Payload symbols for each point [default: 1e7, or 1e8 with --errors]
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    symbols: Option<u64>,
    /// End a point once it has this many bit errors [default: 1000, or never with --symbols]
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    errors: Option<u64>,
    /// Seed of the noise and of the channel's delay
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The receiver to measure
    #[arg(long, value_parser = engine(), default_value = "model")]
    engine: Engine,
    /// Threads to use; the result is the same for any number [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Measure part I of N, from 1, for `deeplane merge`; it is saved in -o DIR [default DIR:
    /// ber-shards, or none with --json], and resumes from there
    #[arg(long, value_name = "I/N", allow_hyphen_values = true)]
    shard: Option<Shard>,
    /// Measure a curve for each value of a design key, with the LMS step that suits each point
    #[arg(long, value_name = "KEY=V1,V2,...", conflicts_with = "shard")]
    sweep: Option<KeyValues>,
    #[command(flatten)]
    target: TargetArguments,
    #[command(flatten)]
    report: ReportArguments,
}

/// It shapes the report and no count, so a shard does not store it.
#[derive(Debug, clap::Args)]
pub struct TargetArguments {
    /// The BER at which to give the sensitivity [default: 1e-3]
    #[arg(long, value_name = "B", value_parser = ratio, allow_negative_numbers = true)]
    target_ber: Option<f64>,
}

pub fn ratio(text: &str) -> Result<f64, String> {
    let ratio = number::real(text).unwrap_or(f64::NAN);
    ber::check_target(ratio).map(|()| ratio).map_err(|error| error.fix().to_owned())
}

fn count(text: &str) -> Result<u64, String> {
    let count = number::whole(text).and_then(|count| u64::try_from(count).ok());
    count.filter(|count| (1..=Effort::MOST_SYMBOLS).contains(count)).ok_or_else(|| {
        format!("use a whole number from 1 to {:e}, such as 5000 or 1e9", Effort::MOST_SYMBOLS)
    })
}

impl Arguments {
    fn options(&self) -> Options {
        let sweep = match (&self.snr, &self.power) {
            (Some(Sweep(values)), _) => Options::snr(values.clone()),
            (None, Some(Sweep(values))) => Options::power(values.clone()),
            (None, None) => unreachable!("clap requires one of the two"),
        };
        let Self { symbols, errors, seed, engine, .. } = *self;
        let (threads, target) = (self.threads.map(usize::from), self.target.target_ber);
        Options {
            symbols,
            errors,
            seed,
            engine,
            threads,
            target_ber: target.unwrap_or(FEC_LIMIT),
            ..sweep
        }
    }
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Outcome> {
    if let Some(KeyValues { key, values }) = &arguments.sweep {
        let values: Vec<&str> = values.iter().map(String::as_str).collect();
        let sweep = ber::compare(&arguments.design.draft()?, key, &values, &arguments.options())?;
        return Ok(arguments.report.deliver_or_print(&sweep.report, "ber"));
    }
    let run = Run::new(&arguments.design.load()?, &arguments.options())?;
    let (folder, force) = (arguments.report.output.as_deref(), arguments.report.force);
    if let Some(shard) = arguments.shard {
        // The text of a shard cannot be merged, so its results must go somewhere.
        let folder = folder.or((!json).then_some(SHARD_FOLDER.as_ref()));
        let unused = arguments.target.target_ber.map(|_| {
            Warning::about("--target-ber", "a shard has no sensitivity: give this flag to `merge`")
        });
        let warnings = run.design.warnings().into_iter().chain(unused);
        return Ok(run_shard(&run, shard, folder, force)?.with_warnings(warnings));
    }
    let path = folder.map(|folder| folder.join(PROGRESS_FILE));
    let curve = run.measure(path.as_deref().map(|path| Checkpoint { path, force }))?;
    let outcome = deliver(&run, &curve, None, &arguments.target, &arguments.report)?;
    if let Some(path) = path.filter(|path| outcome.verdict.is_ok() && path.is_file()) {
        std::fs::remove_file(&path).map_err(|error| Error::io("remove", &path, &error))?;
    }
    Ok(outcome)
}

fn run_shard(run: &Run, shard: Shard, folder: Option<&Path>, force: bool) -> Result<Outcome> {
    let path = folder.map(|folder| folder.join(shard.file_name()));
    let checkpoint = path.as_deref().map(|path| Checkpoint { path, force });
    let (record, resumed) = run.measure_shard(shard, checkpoint)?;
    let mut text = format!("Shard {shard} of {}, {}\n\n{}\n", run.name, run.engine, record.table());
    if resumed > 0 {
        text += &format!("It resumed after burst {resumed}.\n");
    }
    if let Some(path) = path {
        text += &format!("Saved as {}, for `deeplane merge`.\n", path.display());
    }
    Ok(Outcome::new(text, &record.to_json()))
}

/// The report of a whole run, whether it was measured here or merged.
pub fn deliver(
    run: &Run,
    curve: &Curve,
    of_merge: Option<Warning>,
    target: &TargetArguments,
    arguments: &ReportArguments,
) -> Result<Outcome> {
    let target_ber = target.target_ber.unwrap_or(FEC_LIMIT);
    let mut report = run.report(curve, target_ber, arguments.output.is_some())?;
    report.warn(of_merge);
    Ok(arguments.deliver_or_print(&report, "ber"))
}
