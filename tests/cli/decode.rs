//! `deeplane decode`.

mod as_built;
mod coverage;
pub mod detectors;
mod feedforward;
mod paper;
mod rate;
mod reading;
mod to_design;

use std::f64::consts::PI;
use std::fmt::Display;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use crate::sandbox::{SMALL, Sandbox};

pub const TRAIN: usize = 3000;
/// Decodes what [`bench`] sets up.
pub const FILES: &str = "capture.csv --reference sent.csv --train 3000";
pub const OFFLINE: &str = "decode offline --set equalizer.taps=9";

const PON: &str = "captures/pon_50gbd_pam4.mat --variable rxSamples --samples-per-symbol 2 \
    --reference captures/pon_50gbd_pam4.mat --reference-variable txSymbols \
    --set equalizer.taps=32 --set equalizer.taps_per_symbol=2 --set equalizer.feedback_taps=0";
const UNDERWATER: &str = "captures/underwater_pam4.mat --variable PAMRxSig --samples-per-symbol 8 \
    --reference captures/underwater_pam4.mat --reference-variable PAMsymTx \
    --set equalizer.taps=16 --set equalizer.taps_per_symbol=1 --set equalizer.feedback_taps=0";
const OOK: &str = "captures/pon_56g_ook.i8 --samples-per-symbol 1 \
    --reference captures/pon_56g_ook_sent.csv \
    --set levels=2 --set equalizer.taps=32 --set equalizer.feedback_taps=2";
/// Each measured capture, the BER that it must reach, and the bits that it must score.
const MEASURED: [(&str, f64, u64); 3] =
    [(PON, 6.5e-3, 45_000), (UNDERWATER, 2e-5, 227_000), (OOK, 5e-5, 186_000)];

pub fn random_levels(levels: u8, count: usize, seed: u64) -> Vec<u8> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(|_| random.random_range(0..levels)).collect()
}

fn prbs15(count: usize) -> Vec<u8> {
    let mut bits = vec![1; 15];
    (0..count).for_each(|at| bits.push(bits[at] ^ bits[at + 1]));
    bits.split_off(15)
}

pub fn lines<T: Display>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| format!("{value}\n")).collect()
}

/// `sent` in raised-cosine pulses, with noise and an echo that closes a PAM-4 eye.
pub fn received(sent: &[u8], rate: f64, delay: f64) -> Vec<f64> {
    let pulse = |time: f64| {
        let time = time + 1e-9;
        (PI * time).sin() / (PI * time) * (PI * time / 2.0).cos() / (1.0 - time * time)
    };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let sample = |index: usize| {
        let time = index as f64 / rate - delay;
        let near = (time - 8.0) as usize..sent.len().min((time + 8.0) as usize);
        let response = |age: f64| pulse(age) + 0.35 * pulse(age - 1.0);
        let signal: f64 = near.map(|at| f64::from(sent[at]) * response(time - at as f64)).sum();
        signal + 0.02 * random.sample::<f64, _>(StandardNormal)
    };
    (0..((sent.len() as f64 + delay) * rate) as usize).map(sample).collect()
}

pub fn bench(capture: &[f64], reference: &[u8]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("capture.csv", lines(capture));
    sandbox.write("sent.csv", lines(reference));
    sandbox
}

/// PAM-4 at 2 samples per symbol, and its reference.
fn usual_bench() -> (Sandbox, Vec<u8>) {
    let sent = random_levels(4, 8000, 1);
    (bench(&received(&sent, 2.0, 40.3), &sent), sent)
}

/// Checks that `symbols` came without error, but for those that the taps need at a capture's end.
#[track_caller]
pub fn assert_clean(report: &Value, symbols: usize) {
    let scored = report["bits"].as_u64().unwrap() / u64::from(levels(report).ilog2());
    assert!((symbols - 40..=symbols).contains(&(scored as usize)), "{symbols} due: {report:#}");
    assert_eq!(report["bit_errors"], 0, "{report:#}");
}

#[track_caller]
pub fn assert_unwarned(report: &Value) {
    assert_eq!(report["warnings"], serde_json::json!([]));
}

/// The warning that holds `words`.
#[track_caller]
pub fn warning<'a>(report: &'a Value, words: &str) -> &'a Value {
    let mut warnings = report["warnings"].as_array().unwrap().iter();
    let found = warnings.find(|warning| warning["message"].as_str().unwrap().contains(words));
    found.unwrap_or_else(|| panic!("no `{words}` in {:#}", report["warnings"]))
}

fn levels(report: &Value) -> u64 {
    report["levels"].as_u64().unwrap()
}

#[test]
fn a_capture_decodes_at_any_rate_delay_polarity_and_scale() {
    let cases =
        [(4, 1.0, 17.0, 1.0), (2, 1.7, 300.4, -1e-3), (8, 2.0, 0.5, 50.0), (4, 7.3, 9.8, -1.0)];
    for (order, rate, delay, gain) in cases {
        let sent = random_levels(order, 7000, 1);
        let capture: Vec<f64> =
            received(&sent, rate, delay).iter().map(|x| gain * (x + 9.0)).collect();
        let report =
            bench(&capture, &sent).json(&format!("{OFFLINE} {FILES} --samples-per-symbol {rate}"));
        assert_clean(&report, sent.len() - TRAIN);
        assert_unwarned(&report);
        assert_eq!(levels(&report), u64::from(order));
        assert_eq!(report["polarity"], gain.signum() as i64);
    }
}

#[test]
fn the_pattern_may_repeat_or_outlast_the_capture() {
    let (short, long) = (random_levels(4, 127, 2), random_levels(4, 30_000, 3));
    let looped = long[..5000].repeat(3);
    let cases: [(&[u8], &[u8], usize); 5] = [
        (&short.repeat(101)[50..], &short, 100 * 127),
        (&looped[4000..], &long[..5000], 10_000),
        (&long[..7000], &long, 7000),
        (&long[12_345..19_345], &long, 7000),
        (&long[..20_000], &long[6000..13_000], 7000),
    ];
    for (sent, reference, decoded) in cases {
        let sandbox = bench(&received(sent, 2.0, 0.0), reference);
        let report = sandbox.json(&format!("{OFFLINE} {FILES} --samples-per-symbol 2"));
        assert_clean(&report, decoded - TRAIN);
    }
}

#[test]
fn uneven_level_values_read_as_their_indices() {
    let (sandbox, sent) = usual_bench();
    let of_indices = sandbox.json(&format!("{OFFLINE} {FILES}"));
    let value = |&level: &u8| [-1.31, -0.49, 0.41, 1.37][usize::from(level)];
    sandbox.write("sent.csv", lines(sent.iter().map(value)));
    assert_eq!(sandbox.json(&format!("{OFFLINE} {FILES}")), of_indices);
}

#[test]
fn scored_symbols_steer_nothing() {
    let (sandbox, sent) = usual_bench();
    let wrong = [&sent[..TRAIN], &random_levels(4, sent.len() - TRAIN, 9)].concat();
    let gray = |&level: &u8| ["00", "01", "11", "10"][usize::from(level)];
    let payload = lines(sent[TRAIN..].iter().map(gray));
    for engine in ["model", "reference"] {
        let run = |reference: &[u8], folder| {
            sandbox.write("sent.csv", lines(reference));
            sandbox.json(&format!("{OFFLINE} {FILES} --engine {engine} -o {folder}"))
        };
        let (honest, corrupted) = (run(&sent, "honest"), run(&wrong, "corrupted"));

        assert_clean(&honest, sent.len() - TRAIN);
        assert!(payload.starts_with(&sandbox.read("honest/bits.txt")));
        assert!((0.45..0.55).contains(&corrupted["ber"].as_f64().unwrap()));
        assert_eq!(honest["training"], corrupted["training"]);
        for file in ["bits.txt", "taps.yaml"] {
            let [left, right] =
                ["honest", "corrupted"].map(|run| sandbox.read(&format!("{run}/{file}")));
            assert!(left == right, "{file} of the {engine} differs");
        }
    }
}

#[test]
fn the_final_taps_start_a_design() {
    let (sandbox, sent) = usual_bench();
    let fixed = format!("{FILES} --set equalizer.adaptive=false");
    let untrained = sandbox.json(&format!("{OFFLINE} {fixed}"));
    assert!(untrained["ber"].as_f64().unwrap() > 0.01, "{untrained:#}");
    assert!(untrained["warnings"].to_string().contains("the eye is closed"), "{untrained:#}");

    sandbox.run(&format!("{OFFLINE} {FILES} -o out"));
    assert!(sandbox.read("out/report.html").contains("<svg"));
    assert_clean(&sandbox.json(&format!("decode out/taps.yaml {fixed}")), sent.len() - TRAIN);
    sandbox.run("generate out/taps.yaml -o rtl");
}

#[test]
fn a_file_in_the_way_stops_the_whole_folder() {
    let (sandbox, _) = usual_bench();
    sandbox.write("out/report.html", "mine");
    sandbox.exits(2, &format!("{OFFLINE} {FILES} -o out")).complains_of("will not overwrite");
    assert_eq!(Vec::from_iter(sandbox.tree("out").keys()), ["report.html"]);
}

#[track_caller]
pub fn assert_rtl_equals_model(sandbox: &Sandbox, command: &str) {
    let [model, rtl] = ["model", "rtl"].map(|engine| {
        sandbox.run(&format!("{command} --engine {engine} -o {engine}"));
        sandbox.read(&format!("{engine}/bits.txt"))
    });
    assert!(model.len() > 1000 && model == rtl, "the bits differ: {command}");
}

#[test]
fn the_verilog_gives_the_same_bits() {
    let (sandbox, _) = usual_bench();
    let small = "--set lanes=2 --set equalizer.taps=3 --set equalizer.feedback_taps=1";
    assert_rtl_equals_model(&sandbox, &format!("decode offline {small} {FILES}"));
}

#[test]
fn a_design_decodes_its_own_frames() {
    let short = "--set frame.length=6000 --set frame.training=3000";
    let sandbox = Sandbox::without_tools();
    for design in ["vc707", "owc-20g"].map(|preset| format!("{preset} {short}")) {
        let shapes = ["--unshaped", "", "--set shaper.samples_per_symbol=3/2"];
        for (shape, rate) in shapes.into_iter().zip(["", "", "--samples-per-symbol 3/2"]) {
            let sent = sandbox.json(&format!("tx {design} -o frames.csv --frames 2 {shape}"));
            let bits = 2 * 2 * sent["payload_symbols"].as_u64().unwrap();
            for engine in ["model", "reference"] {
                let command = format!("decode {design} frames.csv {rate} --engine {engine}");
                let report = sandbox.json(&command);
                assert_eq!(
                    [&report["bits"], &report["bit_errors"]],
                    [bits, 0],
                    "{shape}: {command}"
                );
            }
        }
    }
}

#[test]
fn an_adc_of_one_sample_per_symbol_is_given_the_best_phase() {
    let (design, sandbox) = (format!("{SMALL} --set adc.samples_per_symbol=1"), Sandbox::new());
    sandbox.run(&format!("tx {design} -o frames.csv --frames 2"));
    let report = sandbox.json(&format!("decode {design} frames.csv"));
    assert_eq!([&report["bit_errors"], &report["bits_lost"]], [0, 0], "{report:#}");
}

#[test]
fn offline_takes_its_levels_before_it_is_checked() {
    let sent = random_levels(2, 7000, 1);
    let sandbox = bench(&received(&sent, 2.0, 3.0), &sent);
    let report = sandbox.json(&format!("{OFFLINE} {FILES} --set equalizer.feedback_taps=4"));
    assert_clean(&report, sent.len() - TRAIN);
}

#[test]
fn errors_and_lost_frames_are_counted() {
    let sandbox = Sandbox::without_tools();
    let sent = sandbox.json(&format!("tx {SMALL} -o frames.csv --frames 4 --unshaped"));
    let text = sandbox.read("frames.csv");
    let mut values: Vec<f64> = text.lines().map(|line| -line.parse::<f64>().unwrap()).collect();
    values[1000] = -values[1000];
    values[1200..2400].fill(0.0);
    sandbox.write("frames.csv", lines(values));

    let report = sandbox.json(&format!("decode {SMALL} frames.csv --samples-per-symbol 1"));
    let frame = 2 * sent["payload_symbols"].as_u64().unwrap();
    assert_eq!(report["polarity"], -1);
    assert_eq!([&report["bits"], &report["bits_lost"]], [4 * frame, frame]);
    assert_eq!(report["bit_errors"], frame / 2 + 1);
}

#[test]
fn input_without_the_signal_gets_a_cause_and_no_ber() {
    let (sandbox, sent) = usual_bench();
    let capture = sandbox.read("capture.csv");
    sandbox.write("empty.csv", "");
    sandbox.write("constant.csv", "0.25\n".repeat(20_000));
    sandbox.write("nan.csv", format!("{capture}NaN\n{capture}"));
    sandbox.write("short.csv", lines(capture.lines().take(3000)));
    sandbox.write("other.csv", lines(random_levels(4, 8000, 5)));
    sandbox.write("three.csv", lines(sent.iter().map(|level| level % 3)));
    let cases = [
        (2, "empty.csv --reference sent.csv", "is empty"),
        (1, "constant.csv --reference sent.csv", "the capture is constant"),
        (2, "nan.csv --reference sent.csv", "NaN"),
        (2, "short.csv --reference sent.csv", "too short"),
        (1, "capture.csv --reference other.csv", "pattern was not found"),
        (1, "capture.csv --reference other.csv --samples-per-symbol 3", "clock tone is at 2.0"),
        (2, "capture.csv --reference constant.csv", "the reference is constant"),
        (2, "capture.csv --reference capture.csv", "the reference is a waveform"),
        (2, "capture.csv --reference three.csv", "has 3 levels"),
        (2, "capture.csv --reference sent.csv --set levels=2", "--set levels=4"),
        (2, "capture.csv --reference sent.csv --train 5", "cannot train on 5"),
        (2, "capture.csv --reference sent.csv --train 0", "cannot train on 0"),
        (2, "capture.csv --reference sent.csv --symbol-rate 1e9", "does not give its sample rate"),
        (2, "capture.csv --samples-per-symbol 0.5", "outside the range"),
        (2, "capture.csv --train 3000", "add --reference"),
        (1, "capture.csv", "no frame header"),
    ];
    for (status, arguments, cause) in cases {
        let command = format!("{OFFLINE} --set frame.training={TRAIN} {arguments} --json");
        let printed = sandbox.exits(status, &command);
        printed.complains_of(cause);
        assert!(printed.json().get("ber").is_none());
    }
}

/// A sandbox with the measured files that `arguments` name, if they are at hand.
fn with_measured(arguments: &str) -> Option<Sandbox> {
    let sandbox = Sandbox::new();
    let mut files = arguments.split(' ').filter(|word| word.starts_with("captures/"));
    files.try_for_each(|file| sandbox.fetch(file)).map(|()| sandbox)
}

#[test]
fn measured_captures_reach_their_targets() {
    for (arguments, target, bits) in MEASURED {
        let Some(sandbox) = with_measured(arguments) else { return };
        let report = sandbox.json(&format!("decode offline {arguments} --train 10000"));
        assert!(report["ber"].as_f64().unwrap() <= target, "{arguments}: {report:#}");
        assert!(report["bits"].as_u64().unwrap() >= bits, "{arguments}: {report:#}");
        assert_unwarned(&report);
    }
}

#[test]
#[ignore = "compiles three receivers in Verilator"]
fn the_verilog_gives_the_same_bits_on_measured_captures() {
    for (arguments, ..) in MEASURED {
        let Some(sandbox) = with_measured(arguments) else { return };
        assert_rtl_equals_model(&sandbox, &format!("decode offline {arguments} --train 10000"));
    }
}
