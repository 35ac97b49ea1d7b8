//! `deeplane ber`.

use serde::Serialize;

use super::{DesignArguments, Outcome, ReportArguments};
use crate::ber::{Curve, Effort, Engine, FEC_LIMIT, Sweep, Trial};
use crate::design::{Design, number};
use crate::error::Result;
use crate::link::Strength;
use crate::reference::theory;
use crate::report::{Report, ber_plot, signals};

/// Where a point ends if neither `--symbols` nor `--errors` is given.
const DEFAULT_SYMBOLS: u64 = 10_000_000;
const DEFAULT_ERRORS: u64 = 1000;
/// How long `--errors` alone waits for its errors.
const PATIENT_SYMBOLS: u64 = 100_000_000;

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
    /// What the swept values mean, their unit, and the values.
    fn sweep(&self) -> (fn(f64) -> Strength, &str, &[f64]) {
        match (&self.snr, &self.power) {
            (Some(Sweep(values)), _) => (Strength::SnrDb, "dB", values),
            (None, Some(Sweep(values))) => (Strength::PowerDbm, "dBm", values),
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
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let (design, engine) = (arguments.design.load()?, arguments.engine);
    let (strength, unit, sweep) = arguments.sweep();
    let curve =
        Curve::measure(&design, engine, sweep.iter().copied().map(strength), &arguments.effort())?;
    let (pam, sensitivity) = (design.receiver().frame.pam, curve.crossing(FEC_LIMIT));

    let results = Results { engine, seed: arguments.seed, curve: &curve, sensitivity };
    let title = format!("Bit error ratio of {}, {engine}", arguments.design.design.display());
    let mut report = Report::new("ber", title, &results);
    let name = format!("PAM-{}", pam.levels);
    report.plot("ber", ber_plot("Bit error ratio", curve.axis(), &[curve.plotted(name)]));
    report.table("ber", curve.table());
    if let Some(found) = sensitivity {
        report.text(match theory::snr_db(pam, FEC_LIMIT).filter(|_| arguments.snr.is_some()) {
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
    if arguments.report.output.is_some() {
        add_signals(&mut report, &design, arguments)?;
    }
    // The figures may have taken hours, so they are printed even if the folder is refused.
    let refused = |error| Outcome { text: report.to_string(), ..Outcome::failed(error) };
    Ok(arguments.report.deliver(&report, "ber").unwrap_or_else(refused))
}

/// Pictures of the model at the strongest point.
fn add_signals(report: &mut Report, design: &Design, arguments: &Arguments) -> Result<()> {
    let (strength, unit, sweep) = arguments.sweep();
    let strongest = sweep.iter().copied().fold(f64::MIN, f64::max);
    let (receiver, link) = (design.receiver(), &design.link());
    let trial = Trial { receiver, link, strength: strength(strongest), engine: Engine::Model };
    report.text(format!(
        "The report's signals are those of the bit-true model at {strongest} {unit}."
    ));
    signals::add(report, receiver, &trial.opening(arguments.seed)?);
    Ok(())
}
