//! What `deeplane decode` reports of a PAM capture.

use super::error_log::ErrorAnalysis;
use super::hardware_taps::HardwareTaps;
use super::stated_rate::FoundRate;
use super::{Drift, LeftOut, Received, Training};
use crate::capture::{Capture, npy_writer};
use crate::contract::decode::{AIDS_HEADING, BITS_FILE, Decoded, Options, Sent, TAPS_FILE};
use crate::contract::explore::Measurement;
use crate::contract::{Engine, Link, Spec};
use crate::error::Result;
use crate::fec::rs::Counts;
use crate::keys::yaml;
use crate::links::pam::PamDesign;
use crate::links::pam::keys::EqualizerSpec;
use crate::report::{Report, Table};
use crate::stats::Tally;
use crate::stats::error_timeline::Interval;
use serde::Serialize;

const TAPS_HEADING: &str = "The design that decoded the capture, starting from trained taps.";
const NO_CHANNEL: &str =
    "No channel was fitted: the known symbols are too few, or repeat too soon.";

#[derive(Serialize)]
struct Results<'a> {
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
    /// 1, or -1 for an inverted capture.
    polarity: Option<i8>,
    clock_offset_ppm: Option<f64>,
    drift: Drift,
    levels: usize,
    samples_per_symbol: f64,
    symbol_rate_hz: Option<f64>,
    /// The rate that was given or assumed, if the signal has another.
    stated_samples_per_symbol: Option<f64>,
    /// The level of each of the reference's symbols, if they are not in order.
    mapping: Option<Vec<u8>>,
    /// For a design that takes bursts: those in the capture, and those that it did not deliver.
    bursts: Option<usize>,
    bursts_lost: Option<usize>,
    capture_symbols: u64,
    scored_share: f64,
    left_out: LeftOut,
    latency_cycles: u32,
    training: Option<Training>,
    equalizer: EqualizerSpec,
    aids: &'a [String],
    /// As built: where a continuous receiver locked; and the BER at each phase of a fixed clock.
    lock_symbol: Option<u64>,
    ber_by_phase: Option<Vec<f64>>,
    phases: Option<Vec<f64>>,
    channel_snr_db: Option<f64>,
    #[serde(flatten)]
    errors: ErrorAnalysis,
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

fn describe_clock(ppm: f64, drift: Drift, is_even: bool) -> String {
    let outcome = match drift {
        Drift::Tracked if !is_even => {
            return format!(
                "The receiver's timing recovery moved by {ppm:+.1} ppm. With bits lost or many wrong, \
                 that need not be the clock's offset."
            );
        }
        Drift::Steady => "A fixed phase suits it.",
        Drift::Tracked => "The receiver's timing recovery followed it.",
        Drift::Resampled => {
            "The capture was resampled to follow it; hardware would need `timing: tracking`."
        }
        Drift::Ignored => "A fixed phase cannot follow it: add --set timing=tracking.",
    };
    format!("The capture's clock is {ppm:+.1} ppm off the transmitter's. {outcome}")
}

pub fn of(
    capture: &Capture,
    options: &Options,
    decoded: Received,
    rate: &FoundRate,
    mapping: Option<Vec<u8>>,
) -> Result<Reported> {
    let (is_even, samples_per_symbol) = (decoded.is_even(), rate.samples_per_symbol);
    let is_own = matches!(options.sent, Sent::OwnFrames) && decoded.has_frames();
    let clock_offset_ppm = decoded.clock_offset_ppm.filter(|_| rate.is_nominal());
    let Received { score, design, training, coverage, inverted, drift, signals, .. } = decoded;
    let Received { aids, link, hardware_taps, unaided, .. } = decoded;
    let by_phase = unaided.as_ref().and_then(|it| it.by_phase.as_ref());
    let is_scored = !matches!(options.sent, Sent::Unknown);
    let (tally, spec) = (score.tally(), design.spec());
    let (ber_low, ber_high) = tally.interval();
    let codewords = design.receiver().frame.fec.map(|_| score.codewords);
    let results = Results {
        engine: options.engine,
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
        symbol_rate_hz: rate.symbol_rate_hz(),
        stated_samples_per_symbol: rate.wrong,
        mapping,
        bursts: coverage.census.map(|counts| counts.delivered + counts.missed),
        bursts_lost: coverage.census.map(|counts| counts.missed),
        capture_symbols: coverage.capture,
        scored_share: coverage.share(score.symbols()),
        left_out: coverage.left_out,
        latency_cycles: design.receiver().latency(),
        training,
        equalizer: spec.equalizer,
        aids: &aids,
        lock_symbol: unaided.as_ref().and_then(|it| it.lock_symbol),
        ber_by_phase: by_phase.map(|it| it.iter().map(|&(_, ber)| ber).collect()),
        phases: by_phase.map(|it| it.iter().map(|&(phase, _)| phase).collect()),
        channel_snr_db: link.as_ref().map(|link| link.snr_db),
        errors: match is_scored {
            true => score.errors.analysis(score.symbols(), codewords.is_some()),
            false => ErrorAnalysis::default(),
        },
    };
    let title = format!("{}, decoded by the {}", capture.name(), options.engine);
    let mut report = Report::new("decode", title, &results);
    report.table("counts", counts(&results));

    let signal = format!("PAM-{} at {} samples per symbol", spec.levels, samples_per_symbol as f32);
    report.text(match training {
        None if !is_scored => format!(
            "The capture is {signal}. With no reference, errors and polarity are unknown, and the \
             SNR is measured against the decisions."
        ),
        None if !is_own => format!("The capture is {signal}."),
        None => format!("The capture holds the design's own frames, in {signal}."),
        Some(Training { symbols, reference_index, capture_sample, passes, .. }) => format!(
            "The capture is {signal}. Reference symbol {reference_index} begins at sample \
             {capture_sample:.2}, and {symbols} symbols from there trained the equaliser, in \
             {passes} pass{}. Its cursor is tap {}.",
            if passes == 1 { "" } else { "es" },
            design.receiver().equalizer.main_tap(),
        ),
    });
    if let positions @ [_, ..] = design.written().equalizer.listed_positions() {
        let unit =
            if design.receiver().equalizer.spacing == 1 { "symbols" } else { "half symbols" };
        report.text(format!("The taps lie at {positions:?} {unit} from the cursor."));
    }
    if is_scored {
        let (scored, all, share) =
            (results.symbols, coverage.capture, 100.0 * results.scored_share);
        report.text(format!("Of its {all} symbols, {scored} were scored ({share:.1}%)."));
    }
    if let Some((all, lost)) = results.bursts.zip(results.bursts_lost) {
        report.text(format!("It holds {all} bursts, of which the receiver missed {lost}."));
    }
    if let Some(Counts { corrected, uncorrectable }) = codewords {
        report.text(format!(
            "The counts follow the RS decoder, which corrected {corrected} codewords and could not \
             correct {uncorrectable}."
        ));
    }
    if let Some(ppm) = clock_offset_ppm {
        report.text(describe_clock(ppm, drift, is_even));
    }
    report.list(&format!("{AIDS_HEADING}; --as-built gives the hardware's own figure:"), &aids);
    unaided.iter().for_each(|unaided| unaided.add_to(&mut report));
    results.errors.add_to(&mut report);
    let (expected_ber, symbols) = (score.expected_ber(design.receiver()), score.symbols());
    let intervals = score.errors.intervals(symbols);
    if options.record {
        report.section("From the capture to a design");
        let as_trained = || HardwareTaps { design: design.clone(), notes: Vec::new() };
        add_taps(&mut report, hardware_taps.unwrap_or_else(as_trained));
        match link {
            Some(link) => link.add_to(&mut report, is_scored.then_some(tally))?,
            None => drop(report.text(NO_CHANNEL)),
        }
    }
    if let Some(signals) = signals {
        signals.add_to(&mut report);
    }
    if let Some(levels) = (!is_scored).then(|| score.levels()).flatten() {
        report.attach("symbols.txt", levels);
    }
    let llrs = options.record.then(|| score.llrs()).flatten();
    let equalized = score.soft.map(|soft| soft.equalized).unwrap_or_default();
    if let Some(bits) = score.lines {
        report.attach(BITS_FILE, bits);
    }
    if let Some(llrs) = llrs {
        report.attach("llr.npy", npy_writer::singles(&llrs, Some(spec.levels.ilog2() as usize)));
        report.attach("equalized.npy", npy_writer::singles(&equalized, None));
    }
    let Results { bits, bit_errors, snr_db, .. } = results;
    let decoded = Decoded {
        bits,
        bit_errors,
        snr_db,
        samples_per_symbol,
        clock_offset_ppm,
        equalized,
        report,
    };
    Ok(Reported { decoded, design, expected_ber, symbols, intervals, aids })
}

/// A decoding, with what a search among designs needs of it.
pub struct Reported {
    pub decoded: Decoded,
    /// The design with the settings that were chosen, starting from its trained taps.
    pub design: PamDesign,
    pub expected_ber: f64,
    /// The symbols that were scored.
    pub symbols: u64,
    intervals: Vec<Interval>,
    aids: Vec<String>,
}

impl Reported {
    /// The counts of what follows the first symbols, which were `seen`, for a design with `keys`.
    pub fn measurement(self, seen: u64, keys: Vec<String>) -> Measurement {
        let unseen = || self.intervals.iter().filter(|it| it.first_symbol >= seen);
        let sum = |count: fn(&Interval) -> u64| unseen().map(count).sum();
        let counts = [0, 0, sum(|it| it.bits), sum(|it| it.bits_lost), sum(|it| it.bit_errors)];
        let (tally, warnings) = (Tally::of_counts(counts), self.decoded.warnings().to_vec());
        Measurement { tally, keys, aids: self.aids, warnings }
    }
}

fn add_taps(report: &mut Report, HardwareTaps { design, notes }: HardwareTaps) {
    let (notes, yaml) = (notes.join(" "), yaml::text(&design.written().to_json()));
    report.attach(TAPS_FILE, yaml::comment(&format!("{TAPS_HEADING} {notes}")) + &yaml);
    if !notes.is_empty() {
        report.text(format!("Of {TAPS_FILE}: {notes}"));
    }
}
