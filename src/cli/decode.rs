//! `deeplane decode`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{DesignArguments, Outcome, ReportArguments, dmt};
use crate::blocks::rs::Counts;
use crate::capture::{self, Capture, Selection};
use crate::decode::{
    self, Content, Decoded, Drift, Engine, Job, Open, Pattern, Reference, Training, Waveform,
};
use crate::design::{Design, EqualizerSpec, PamDesign, Plan, number};
use crate::dmt::Modem;
use crate::error::{Error, ErrorKind, Result};
use crate::report::{Report, Table};

const SAMPLES_PER_SYMBOL: RangeInclusive<f64> = 1.0..=1000.0;
/// The preset whose levels, tap spacing and timing follow the capture, unless they are set.
const OFFLINE: &str = "offline";
const TAPS_HEADING: &str = "# The design that decoded the capture, starting from its final taps.";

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

#[derive(Serialize)]
struct Results {
    engine: Engine,
    symbols: u64,
    bits: u64,
    bit_errors: Option<u64>,
    bits_lost: u64,
    /// Codewords, for a design with a code.
    corrected: Option<u64>,
    uncorrectable: Option<u64>,
    ber: Option<f64>,
    ber_low: Option<f64>,
    ber_high: Option<f64>,
    snr_db: f64,
    /// 1, or -1 for a capture that is upside down.
    polarity: Option<i8>,
    clock_offset_ppm: Option<f64>,
    drift: Drift,
    levels: usize,
    samples_per_symbol: f64,
    latency_cycles: u32,
    training: Option<Training>,
    equalizer: EqualizerSpec,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let capture = capture::open(&arguments.file, &arguments.selection)?;
    // An `offline` design may load only once the capture's levels are known.
    if let Ok(design) = arguments.design.load()
        && let Plan::Dmt(modem) = design.plan()
    {
        return run_dmt(arguments, &design, modem, &capture);
    }
    let pattern = arguments.pattern()?;
    let design = arguments.design(pattern.as_ref())?;
    let reference = pattern.as_ref().map(|pattern| Reference {
        pattern,
        train: arguments.train.unwrap_or(design.receiver().frame.training),
        passes: arguments.passes.map(usize::from),
    });
    let unreferenced = if arguments.blind { Content::Unknown } else { Content::OwnFrames };
    let content = reference.map_or(unreferenced, Content::Reference);
    let [levels, spacing, timing] =
        ["levels", "taps_per_symbol", "timing"].map(|key| arguments.leaves_open(key));
    let open = Open { levels, spacing, timing };

    let rates = arguments.rates(&design, &capture)?;
    let (engine, record) = (arguments.engine, arguments.report.output.is_some());
    let waveform = Waveform::new(&capture)?;
    let job =
        |rate| Job { design: &design, waveform: waveform.at(rate), content, open, engine, record };
    // A pattern is found only at its true rate, so trying several cannot mislead.
    let found = rates.iter().find(|&&rate| rates.len() == 1 || job(rate).finds_signal());
    let rate = *found.unwrap_or(&rates[0]);
    let decoded = job(rate).run().map_err(|error| match found {
        None if error.kind() == ErrorKind::Check => {
            let others: Vec<_> = rates[1..].iter().map(|&rate| (rate as f32).to_string()).collect();
            Error::check(format!("{error}, nor at {}", others.join(" or ")), error.mend())
        }
        _ => error,
    })?;
    arguments.report.deliver(&document(arguments, decoded, rate), "decode")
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
    let decoded =
        decode::dmt::decode(design, modem, Waveform::new(capture)?.at(rate), &data, engine, keep)?;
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

    fn pattern(&self) -> Result<Option<Pattern>> {
        let Some((path, selection)) = self.reference() else {
            if self.train.is_none() && self.passes.is_none() {
                return Ok(None);
            }
            return Err(Error::input(
                "--train and --passes need the symbols that were sent",
                "add --reference; the design's own frames train on frame.training",
            ));
        };
        let pattern = capture::open(path, &selection).and_then(|symbols| Pattern::read(&symbols));
        pattern.map(Some).map_err(|error| {
            let flags = ["variable", "column", "format"].iter();
            let mend = flags.fold(error.mend().to_owned(), |mend, flag| {
                mend.replace(&format!("--{flag}"), &format!("--reference-{flag}"))
            });
            Error::input(error.to_string().replace("the capture", "the reference"), mend)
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

    fn leaves_open(&self, key: &str) -> bool {
        let DesignArguments { design, overrides } = &self.design;
        design == Path::new(OFFLINE) && !overrides.iter().any(|set| set.contains(key))
    }

    /// The samples per symbol to try: what the flags say, or else what the design suggests.
    fn rates(&self, design: &PamDesign, capture: &Capture) -> Result<Vec<f64>> {
        let sample_rate = self.sample_rate.or(capture.sample_rate_hz());
        let of_file = |symbol_rate: f64| sample_rate.map(|rate| rate / symbol_rate);
        let no_rate = || {
            let cause = format!("{} does not give its sample rate", self.file.display());
            Error::input(cause, "add --sample-rate, or use --samples-per-symbol")
        };
        let given = self.symbol_rate.map(|rate| of_file(rate).ok_or_else(no_rate)).transpose()?;
        // A rate that was worked out from rounded time stamps may fall just short of 1.
        let given = given.map(|rate| if (rate - 1.0).abs() < 1e-9 { 1.0 } else { rate });
        match given.or(self.samples_per_symbol) {
            Some(rate) if SAMPLES_PER_SYMBOL.contains(&rate) => Ok(vec![rate]),
            Some(rate) => Err(Error::input(
                format!("{rate} samples per symbol are outside the range {SAMPLES_PER_SYMBOL:?}"),
                "check --samples-per-symbol, or --symbol-rate, which is in Hz, as in 50e9",
            )),
            // An eye can open at a wrong rate too, with symbols left out or doubled.
            None if self.blind => Err(Error::input(
                "--blind needs the capture's rate",
                "add --samples-per-symbol or --symbol-rate",
            )),
            None => {
                let spec = design.written();
                let converters = [spec.adc.samples_per_symbol, spec.shaper.samples_per_symbol];
                let likely = of_file(design.link().symbol_rate_hz).into_iter();
                let mut rates = Vec::new();
                for rate in likely.chain(converters.map(|rate| rate.to_f64())).chain([1.0]) {
                    if SAMPLES_PER_SYMBOL.contains(&rate) && !rates.contains(&rate) {
                        rates.push(rate);
                    }
                }
                Ok(rates)
            }
        }
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let value = number::real(above).zip(number::real(below)).map(|(above, below)| above / below);
    value
        .filter(|x| x.is_normal() && *x > 0.0)
        .ok_or("give a positive number, or a ratio such as 11/10")
}

fn counts(results: &Results) -> Table {
    let snr = format!("{:.2}", results.snr_db);
    let (Some(errors), Some(ber), Some(polarity)) =
        (results.bit_errors, results.ber, results.polarity)
    else {
        let mut counts = Table::new(&["symbols", "bits", "SNR (dB)"]);
        counts.row(&[&results.symbols, &results.bits, &snr]);
        return counts;
    };
    let mut counts = Table::new(&["bits", "bit errors", "BER", "SNR (dB)", "polarity"]);
    counts.row(&[&results.bits, &errors, &format!("{ber:.2e}"), &snr, &polarity]);
    counts
}

fn describe_clock(ppm: f64, drift: Drift) -> String {
    let outcome = match drift {
        Drift::Steady => "A fixed phase suits it.",
        Drift::Tracked => "The receiver's timing loop followed it.",
        Drift::Resampled => {
            "The capture was resampled to follow it; hardware would need `timing: tracking`."
        }
        Drift::Ignored => "A fixed phase cannot follow it: add --set timing=tracking.",
    };
    format!("The capture's clock is {ppm:+.1} ppm off the transmitter's. {outcome}")
}

fn document(arguments: &Arguments, decoded: Decoded, samples_per_symbol: f64) -> Report {
    let Decoded { score, design, training, inverted, drift, clock_offset_ppm, signals } = decoded;
    let is_scored = !arguments.blind;
    let (tally, spec) = (score.tally(), design.spec());
    let (ber_low, ber_high) = tally.interval();
    let codewords = design.receiver().frame.fec.map(|_| score.codewords);
    let results = Results {
        engine: arguments.engine,
        symbols: score.symbols(),
        bits: tally.bits,
        bit_errors: is_scored.then_some(tally.errors),
        bits_lost: tally.bits_lost,
        corrected: codewords.map(|counts| counts.corrected),
        uncorrectable: codewords.map(|counts| counts.uncorrectable),
        ber: is_scored.then_some(tally.ber()),
        ber_low: is_scored.then_some(ber_low),
        ber_high: is_scored.then_some(ber_high),
        snr_db: score.snr_db(),
        polarity: is_scored.then_some(if inverted { -1 } else { 1 }),
        clock_offset_ppm,
        drift,
        levels: spec.levels,
        samples_per_symbol,
        latency_cycles: design.latency_cycles(),
        training,
        equalizer: spec.equalizer,
    };
    let title = format!("{}, decoded by the {}", arguments.file.display(), arguments.engine);
    let mut report = Report::new("decode", title, &results);
    report.table("counts", counts(&results));

    let signal = format!("PAM-{} at {} samples per symbol", spec.levels, samples_per_symbol as f32);
    report.text(match training {
        None if arguments.blind => format!(
            "The capture is {signal}. With no reference, errors and polarity are unknown, and the \
             SNR is measured against the decisions."
        ),
        None => format!("The capture holds the design's own frames, in {signal}."),
        Some(Training { symbols, reference_index, capture_sample, passes }) => format!(
            "The capture is {signal}. Reference symbol {reference_index} begins at sample \
             {capture_sample:.2}, and {symbols} symbols from there trained the equaliser, in \
             {passes} pass{}. Its cursor is tap {}.",
            if passes == 1 { "" } else { "es" },
            design.receiver().equalizer.cursor,
        ),
    });
    if let Some(Counts { corrected, uncorrectable }) = codewords {
        report.text(format!(
            "The counts follow the RS decoder, which mended {corrected} codewords and could not \
             mend {uncorrectable}."
        ));
    }
    if let Some(ppm) = clock_offset_ppm {
        report.text(describe_clock(ppm, drift));
    }
    if tally.bits_lost > 0 {
        let lost = tally.bits_lost;
        let counted = if is_scored { " Half count as errors." } else { "" };
        report.text(format!("The receiver did not deliver {lost} bits.{counted}"));
    }
    if let Some(signals) = signals {
        signals.add_to(&mut report);
    }
    if let Some(levels) = arguments.blind.then(|| score.levels()).flatten() {
        report.attach("symbols.txt", levels);
    }
    if let Some(bits) = score.lines {
        let yaml =
            serde_yaml::to_string(&design.written().to_json()).expect("a design is plain data");
        report.attach("bits.txt", bits).attach("taps.yaml", format!("{TAPS_HEADING}\n{yaml}"));
    }
    report
}
