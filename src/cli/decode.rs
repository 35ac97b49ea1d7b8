//! `deeplane decode`.

mod document;
mod rate;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::{DesignArguments, Outcome, ReportArguments, dmt};
use crate::capture::waveform::Waveform;
use crate::capture::{self, Capture, Selection};
use crate::design::{Design, Plan};
use crate::error::{Error, ErrorKind, Result};
use crate::links::dmt::modem::Modem;
use crate::links::pam::PamDesign;
use crate::links::pam::decode::{
    Content, Engine, Findings, Job, Open, Pattern, Reading, Reference,
};
use crate::warning::Warning;
use document::document;
use rate::{Rate, positive};

const SAMPLES_PER_SYMBOL: RangeInclusive<f64> = 1.0..=1000.0;
/// The preset whose levels, tap spacing and timing follow the capture, unless they are set.
const OFFLINE: &str = "offline";

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The capture
    file: PathBuf,
    #[command(flatten)]
    selection: Selection,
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
    /// The symbols that were sent, as indices or levels; without it, the design's own frames
    #[arg(long, value_name = "FILE")]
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
    /// What receives the capture
    #[arg(long, value_enum, default_value = "model")]
    engine: Engine,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let capture = capture::open(&arguments.file, &arguments.selection)?;
    // An `offline` design may load only once the capture's levels are known.
    if let Ok(design) = arguments.design.load()
        && let Plan::Dmt(modem) = design.plan()
    {
        let outcome = run_dmt(arguments, &design, modem, &capture)?;
        return Ok(outcome.with_warnings(capture.warnings().to_vec()));
    }
    run_pam(arguments, &capture)
}

fn run_pam(arguments: &Arguments, capture: &Capture) -> Result<Outcome> {
    let mut warnings = capture.warnings().to_vec();
    let given = arguments.pattern(&mut warnings)?;
    let design = arguments.design(given.as_ref())?;
    let (rates, waveform) = (arguments.rates(&design, capture)?, Waveform::new(capture)?);
    let job = |rate| arguments.job(&design, waveform.at(rate), given.as_ref());
    let likeliest = rates.iter().find(|&&rate| rates.len() == 1 || job(rate).finds_signal());
    let Findings { rate, reading, hint } =
        Findings::of(&job(*likeliest.unwrap_or(&rates[0])), &rates)?;

    let pattern = reading.as_ref().map(|reading| &reading.pattern).or(given.as_ref());
    if let Some((reading, given)) = reading.as_ref().zip(given.as_ref()) {
        warnings.extend(arguments.check_levels(reading, given, &design)?);
        warnings.extend(reading.warning.clone());
    }
    let design = arguments.design(pattern)?;
    let mut job = arguments.job(&design, waveform.at(rate), pattern);
    // A rate that was measured is some ppm off, and that is no fault of the receiver's.
    job.open.timing |= !rates.contains(&rate) && pattern.is_some();
    let decoded = job.run().map_err(|error| {
        let others = rates[1..].iter().filter(|_| likeliest.is_none() && rate == rates[0]);
        let others: Vec<_> = others.map(|&rate| (rate as f32).to_string()).collect();
        let others = (!others.is_empty()).then(|| format!(", nor at {}", others.join(" or ")));
        let hint = hint.map(|hint| format!("; {hint}"));
        let cause = format!("{error}{}{}", others.unwrap_or_default(), hint.unwrap_or_default());
        if error.kind() == ErrorKind::Check { Error::check(cause, error.fix()) } else { error }
    })?;

    let rate = Rate::of(&decoded, rate, &rates, arguments.sample_rate.or(capture.sample_rate_hz()));
    warnings.extend(rate.warning(arguments));
    warnings.extend(decoded.warnings(job.content));
    let mapping = reading.as_ref().and_then(|reading| reading.mapping.clone());
    let mut report = document(arguments, decoded, &rate, mapping);
    arguments.report.deliver(report.warn(warnings), "decode")
}

/// A DMT design's symbol is one sample of its DAC.
fn run_dmt(
    arguments: &Arguments,
    design: &Design,
    modem: &Modem,
    capture: &Capture,
) -> Result<Outcome> {
    if arguments.blind || arguments.train.is_some() || arguments.passes.is_some() {
        let cause = "--blind, --train and --passes do not apply to `core: dmt`";
        return Err(Error::input(cause, "leave them out: each frame holds its own training"));
    }
    let data = arguments.reference().map(|(path, selection)| dmt::read_bits(path, &selection));
    let data = data.transpose()?.unwrap_or_default();
    let sample_rate = arguments.sample_rate.or(capture.sample_rate_hz());
    let of_file =
        sample_rate.map(|rate| rate / arguments.symbol_rate.unwrap_or(modem.sample_rate_hz));
    let rate = arguments
        .samples_per_symbol
        .or(of_file)
        .filter(|rate| (rate - 1.0).abs() > 1e-9)
        .unwrap_or(1.0);
    let least = 2.0 * modem.path.subcarriers as f64 / modem.path.points as f64;
    if !(least..=*SAMPLES_PER_SYMBOL.end()).contains(&rate) {
        return Err(Error::input(
            format!(
                "the capture has {} samples for each of the design's, outside {least}..1000",
                rate as f32
            ),
            "check --sample-rate and dmt.sample_rate_ghz, or give --samples-per-symbol",
        ));
    }
    let (engine, keep) = (arguments.engine, arguments.report.output.is_some());
    let decoded = crate::links::dmt::decode::decode(
        design,
        modem,
        Waveform::new(capture)?.at(rate),
        &data,
        engine,
        keep,
    )?;
    let title = format!("{}, decoded by the {engine}", arguments.file.display());
    arguments.report.deliver(&dmt::document(title, modem, &decoded, engine, rate), "decode")
}

impl Arguments {
    /// Where the symbols that were sent are, if they are given.
    fn reference(&self) -> Option<(&Path, Selection)> {
        let selection = Selection {
            variable: self.reference_variable.clone(),
            column: self.reference_column.clone(),
            format: self.reference_format.clone(),
        };
        let is_beside = selection.variable.is_some() || selection.column.is_some();
        Some((self.reference.as_ref().or(is_beside.then_some(&self.file))?, selection))
    }

    fn pattern(&self, warnings: &mut Vec<Warning>) -> Result<Option<Pattern>> {
        let Some((path, selection)) = self.reference() else {
            if self.train.is_none() && self.passes.is_none() {
                return Ok(None);
            }
            return Err(Error::input(
                "--train and --passes need the symbols that were sent",
                "add --reference; the design's own frames train on frame.training",
            ));
        };
        let pattern = capture::open(path, &selection).and_then(|symbols| {
            warnings.extend(symbols.warnings().iter().filter(|_| path != self.file).cloned());
            Pattern::read(&symbols)
        });
        pattern.map(Some).map_err(|error| {
            let flags = ["variable", "column", "format"].iter();
            let fix = flags.fold(error.fix().to_owned(), |fix, flag| {
                fix.replace(&format!("--{flag}"), &format!("--reference-{flag}"))
            });
            Error::input(error.to_string().replace("the capture", "the reference"), fix)
        })
    }

    fn design(&self, pattern: Option<&Pattern>) -> Result<PamDesign> {
        // Two levels allow every key that four do, so a blind search starts from them.
        let levels = pattern.map(|pattern| pattern.pam.levels).or(self.blind.then_some(2));
        let levels = levels.filter(|_| self.leaves_open("levels")).map(|n| format!("levels={n}"));
        let overrides = levels.iter().chain(&self.design.overrides).map(String::as_str);
        let design = Design::load(&self.design.design, &overrides.collect::<Vec<_>>())?;
        let design = design.pam("`decode`")?;
        if design.receiver().frame.fec.is_some() && (pattern.is_some() || self.blind) {
            return Err(Error::input(
                "the RS decoder needs the design's own frames",
                "leave out --reference and --blind, or add --set fec=none to score the line's symbols",
            ));
        }
        Ok(design.clone())
    }

    fn job<'a>(
        &self,
        design: &'a PamDesign,
        waveform: Waveform<'a>,
        pattern: Option<&'a Pattern>,
    ) -> Job<'a> {
        let reference = pattern.map(|pattern| Reference {
            pattern,
            train: self.train.unwrap_or(design.receiver().frame.training),
            passes: self.passes.map(usize::from),
        });
        let unreferenced = if self.blind { Content::Unknown } else { Content::OwnFrames };
        let content = reference.map_or(unreferenced, Content::Reference);
        let [levels, spacing, timing] =
            ["levels", "taps_per_symbol", "timing"].map(|key| self.leaves_open(key));
        let (open, record) = (Open { levels, spacing, timing }, self.report.output.is_some());
        Job { design, waveform, content, open, engine: self.engine, record }
    }

    /// Refuses a capture whose number of levels the reference or the design does not have. If the
    /// user set the reference's number, it only warns, since a strong echo can look like more.
    fn check_levels(
        &self,
        reading: &Reading,
        given: &Pattern,
        design: &PamDesign,
    ) -> Result<Option<Warning>> {
        let (read, set) = (reading.pattern.pam.levels, design.receiver().frame.pam.levels);
        let is_open = self.leaves_open("levels");
        let Some(found) = reading.other_levels else {
            if read == given.pam.levels || read == set || is_open {
                return Ok(None);
            }
            let cause = format!("the capture has {read} levels, and the design has {set}");
            return Err(Error::input(cause, format!("add --set levels={read}")));
        };
        let cause = format!("the capture has {found} levels, and the reference has {read}");
        let fix = "give a reference with one value for each symbol, or with all of their bits";
        match is_open || read != set {
            true => Err(Error::input(
                cause,
                format!("{fix}; to score it as it is, add --set levels={read}"),
            )),
            false => Ok(Some(Warning::about("levels", format!("{cause}: {fix}")))),
        }
    }

    fn leaves_open(&self, key: &str) -> bool {
        let DesignArguments { design, overrides } = &self.design;
        design == Path::new(OFFLINE) && !overrides.iter().any(|set| set.contains(key))
    }
}
