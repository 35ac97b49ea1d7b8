//! `deeplane explore`.

use std::path::PathBuf;

use super::ber::ratio;
use super::decode::CaptureArguments;
use super::values::KeyValues;
use super::{DesignArguments, Outcome, ReportArguments};
use crate::error::{Error, Result};
use crate::flow::explore::{self, Options, Signal};
use crate::keys::number;

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("signal").required(true))]
#[command(mut_arg("overrides", |set| set.help("Change one key of the design, and keep it so in every variant")))]
#[command(mut_arg("output", |output| output.help("Write best.yaml and the front, as a table and plots, into this folder")))]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The capture
    #[arg(group = "signal")]
    file: Option<PathBuf>,
    /// The BER that the receiver must meet
    #[arg(long, value_name = "B", value_parser = ratio, allow_negative_numbers = true)]
    target_ber: f64,
    /// In place of a capture: the design's channel, at this SNR in dB
    #[arg(long, group = "signal", value_name = "DB", value_parser = level, allow_negative_numbers = true)]
    snr: Option<f64>,
    /// Or its optical channel, at this received power in dBm
    #[arg(long, group = "signal", value_name = "DBM", value_parser = level, allow_negative_numbers = true)]
    power: Option<f64>,
    /// Try these values of a key, in place of the usual ones; may be given many times
    #[arg(long, value_name = "KEY=V1,V2,...")]
    vary: Vec<KeyValues>,
    /// Try every variant, and not only those near the best so far
    #[arg(long)]
    exhaustive: bool,
    #[command(flatten)]
    capture: CaptureArguments,
    #[command(flatten)]
    report: ReportArguments,
}

fn level(text: &str) -> Result<f64, &'static str> {
    number::real(text).ok_or("give one number, such as 18.5")
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let open = |path: &PathBuf| arguments.capture.open(path);
    let capture = arguments.file.as_ref().map(open).transpose()?;
    let signal = match (&capture, arguments.snr, arguments.power) {
        (Some((capture, options)), ..) => Signal::Capture(capture, options),
        (None, ..) if arguments.capture.is_given() => {
            let cause = "the flags of `decode` describe a capture, and there is none";
            return Err(Error::input(
                cause,
                "leave them out, or give a capture in place of the level",
            ));
        }
        (None, Some(snr), _) => Signal::SnrDb(snr),
        (None, None, power) => Signal::PowerDbm(power.expect("clap requires one of the three")),
    };
    let options = Options {
        vary: arguments.vary.iter().map(|it| (it.key.clone(), it.values.clone())).collect(),
        exhaustive: arguments.exhaustive,
        ..Options::target(arguments.target_ber)
    };
    let found = explore::run(&arguments.design.draft()?, signal, &options)?;
    let outcome = arguments.report.deliver_or_print(&found.report, "explore");
    Ok(Outcome { verdict: outcome.verdict.and(found.verdict()), ..outcome })
}
