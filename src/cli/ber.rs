//! `deeplane ber`.

use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};

use super::{DesignArguments, Outcome, ReportArguments};
use crate::channel::{ChannelSpec, Strength};
use crate::design::Plan;
use crate::error::{Error, Result};
use crate::flow::ber::{
    Checkpoint, Curve, Effort, Engine, FEC_LIMIT, Run, Shard, Subject, Sweep, Theory,
};
use crate::flow::soundness;
use crate::keys::number;
use crate::links::pam::ber::PamExperiment;
use crate::links::pam::signals;
use crate::report::{Report, ber_plot};
use crate::warning::Warning;

/// Where a point ends if neither `--symbols` nor `--errors` is given.
const DEFAULT_SYMBOLS: u64 = 10_000_000;
const DEFAULT_ERRORS: u64 = 1000;
/// How long `--errors` alone waits for its errors.
const PATIENT_SYMBOLS: u64 = 100_000_000;
/// Where a shard's results go without `-o` or `--json`.
const SHARD_FOLDER: &str = "ber-shards";
/// In the report's folder, until the report is there.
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
    #[arg(long, value_enum, default_value_t = Engine::Model)]
    engine: Engine,
    /// Threads to use; the result is the same for any number [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Measure part I of N, from 1, for `deeplane merge`; it is saved in -o DIR [default DIR:
    /// ber-shards, or none with --json], and resumes from there
    #[arg(long, value_name = "I/N", allow_hyphen_values = true)]
    shard: Option<Shard>,
    #[command(flatten)]
    report: ReportArguments,
}

fn count(text: &str) -> Result<u64, String> {
    let count = number::whole(text).and_then(|count| u64::try_from(count).ok());
    count.filter(|count| (1..=Effort::MOST_SYMBOLS).contains(count)).ok_or_else(|| {
        format!("use a whole number from 1 to {:e}, such as 5000 or 1e9", Effort::MOST_SYMBOLS)
    })
}

impl Arguments {
    fn strengths(&self) -> Vec<Strength> {
        match (&self.snr, &self.power) {
            (Some(Sweep(values)), _) => values.iter().copied().map(Strength::SnrDb).collect(),
            (None, Some(Sweep(values))) => values.iter().copied().map(Strength::PowerDbm).collect(),
            (None, None) => unreachable!("clap requires one of the two"),
        }
    }

    fn effort(&self) -> Effort {
        let (symbols, errors) = match (self.symbols, self.errors) {
            (None, None) => (DEFAULT_SYMBOLS, Some(DEFAULT_ERRORS)),
            (symbols, errors) => (symbols.unwrap_or(PATIENT_SYMBOLS), errors),
        };
        let effort = Effort { errors, seed: self.seed, ..Effort::of(symbols) };
        Effort { threads: self.threads.map_or(effort.threads, usize::from), ..effort }
    }
}

#[derive(Serialize)]
struct Results<'a> {
    engine: Engine,
    seed: u64,
    #[serde(flatten)]
    curve: &'a Curve,
    /// The SNR or power at which the BER falls through 1e-3.
    sensitivity: Option<f64>,
    #[serde(flatten)]
    origin: &'a Origin,
}

/// What a curve was measured on.
#[derive(Serialize)]
struct Origin {
    command: String,
    /// As it was written, since what `auto` comes to may change between a shard and its merge.
    design: Value,
    channel: ChannelSpec,
}

impl Origin {
    fn of(run: &Run) -> Self {
        let spec = run.design.written();
        Self { command: run.command(), design: spec.to_json(), channel: spec.channel.clone() }
    }

    fn add_to(&self, report: &mut Report) {
        let channel = match self.channel.changes_from(&ChannelSpec::default()) {
            changes if changes.is_empty() => " white noise alone".to_owned(),
            changes => changes.replace('\'', "").replace(" --set channel.", " "),
        };
        report.verbatim(format!("Command: {}\nChannel:{channel}", self.command));
        let yaml = |keys: &Value| serde_yaml::to_string(keys).expect("a design is plain data");
        let listing = yaml(&self.design) + &yaml(&json!({ "channel": self.channel }));
        report.appendix("Design and channel, as a design file", listing);
    }
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Outcome> {
    let run = Run {
        name: arguments.design.design.display().to_string(),
        design: arguments.design.load()?,
        engine: arguments.engine,
        strengths: arguments.strengths(),
        effort: arguments.effort(),
    };
    let (folder, force) = (arguments.report.output.as_deref(), arguments.report.force);
    if let Some(shard) = arguments.shard {
        // The text of a shard cannot be merged, so its results must go somewhere.
        return run_shard(&run, shard, folder.or((!json).then_some(SHARD_FOLDER.as_ref())), force);
    }
    let path = folder.map(|folder| folder.join(PROGRESS_FILE));
    let curve = run.measure(path.as_deref().map(|path| Checkpoint { path, force }))?;
    let outcome = deliver(&run, &curve, None, &arguments.report)?;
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
    Ok(Outcome::new(text, &record.to_json()).with_warnings(soundness::warnings(&run.design)))
}

/// The report of a whole run, whether it was measured here or merged.
pub fn deliver(
    run: &Run,
    curve: &Curve,
    of_merge: Option<Warning>,
    arguments: &ReportArguments,
) -> Result<Outcome> {
    let (theory, sensitivity) = (run.design.theory(), curve.crossing(FEC_LIMIT));
    let against_snr = matches!(run.strengths[0], Strength::SnrDb(_));
    let unit = if against_snr { "dB" } else { "dBm" };

    let origin = &Origin::of(run);
    let results = Results { engine: run.engine, seed: run.effort.seed, curve, sensitivity, origin };
    let title = format!("Bit error ratio of {}, {}", run.name, run.engine);
    let mut report = Report::new("ber", title, &results);
    report.warn(soundness::warnings(&run.design)).warn(of_merge);
    report.plot("ber", ber_plot("Bit error ratio", curve.axis(), &[curve.plotted(theory.name())]));
    report.table("ber", curve.table());
    if let Some(found) = sensitivity {
        report.text(match theory.snr_db(FEC_LIMIT).filter(|_| against_snr && theory.is_known()) {
            Some(ideal) => format!(
                "A BER of {FEC_LIMIT:e} takes {found:.2} dB; theory for white noise alone takes \
                 {ideal:.2} dB."
            ),
            None => format!("A BER of {FEC_LIMIT:e} takes {found:.2} {unit}."),
        });
    }
    if curve.points.iter().any(|point| point.frames_lost > 0) {
        report.text("The receiver lost frames. Half of the bits that never came count as errors.");
    }
    if let Theory::Feedback { built_for_db, .. } = theory {
        report.text(built_for_db.map_or("The link is built afresh for each SNR.".to_owned(), |snr| {
            format!("The link is built for {snr} dB. Below that it sends more than its budget of power, and above it less.")
        }));
    }
    origin.add_to(&mut report);
    if let (Some(_), Plan::Pam(design)) = (&arguments.output, run.design.plan()) {
        let strongest = curve.points.iter().map(|point| point.strength()).fold(f64::MIN, f64::max);
        report.text(format!(
            "The report's signals are those of the bit-true model at {strongest} {unit}."
        ));
        let strength = if against_snr { Strength::SnrDb } else { Strength::PowerDbm };
        let experiment = PamExperiment::new(design, Engine::Model, strength(strongest));
        signals::add(&mut report, design.receiver(), &experiment.opening(run.effort.seed)?);
    }
    // The figures may have taken hours, so they are printed even if the folder is refused.
    let refused = |error| {
        let failed = Outcome::failed(error).with_warnings(report.warnings().to_vec());
        Outcome { text: report.to_string(), ..failed }
    };
    Ok(arguments.deliver(&report, "ber").unwrap_or_else(refused))
}
