//! `decode --as-built`, continuous designs and named references.

use serde_json::{Value, json};

use super::{assert_unwarned, bench, lines, random_levels, received, warning, with_measured};
use crate::sandbox::{SMALL, Sandbox};

const BERT: &str = "decode bert capture.csv --samples-per-symbol 2.5";
const PON: &str = "captures/pon_50gbd_pam4.mat --variable rxSamples --samples-per-symbol 2 \
    --reference captures/pon_50gbd_pam4.mat --reference-variable txSymbols --train 10000 \
    --set adc.samples_per_symbol=2 --set equalizer.taps=16";
const ETHERNET: &str = "captures/ethernet_10g_nrz.f32 --sample-rate 40e9 --symbol-rate 10.3125e9 \
    --blind --set levels=2";

/// `count` bits of the PRBS with these feedback `delays`, from well into it.
fn prbs(delays: &[usize], count: usize) -> Vec<u8> {
    let (order, skipped) = (delays[delays.len() - 1], 500_000);
    let mut bits = vec![1; order];
    for at in order..order + skipped + count {
        bits.push(delays.iter().fold(0, |sum, delay| sum ^ bits[at - delay]));
    }
    bits.split_off(order + skipped)
}

/// The levels whose Gray codes are pairs of `bits`.
fn paired(bits: &[u8]) -> Vec<u8> {
    bits.as_chunks().0.iter().map(|&[high, low]| 2 * high + (high ^ low)).collect()
}

/// `sent` from a clock that is 60 ppm off, times `gain`.
fn captured(sent: &[u8], gain: f64) -> Sandbox {
    let capture: Vec<f64> = received(sent, 2.500_15, 0.3).iter().map(|it| gain * it).collect();
    bench(&capture, sent)
}

#[track_caller]
fn assert_holds(report: &Value, least_symbols: u64) {
    assert!(report["symbols"].as_u64().unwrap() > least_symbols, "{report:#}");
    assert_eq!(report["bit_errors"], 0, "{report:#}");
}

#[test]
fn the_bits_do_not_change_when_the_reference_does() {
    let sent = random_levels(4, 20_000, 1);
    let (sandbox, other) = (captured(&sent, -1.0), random_levels(4, 20_000, 2));
    sandbox.write("early.csv", lines([&other[..10_000], &sent[10_000..]].concat()));
    sandbox.write("late.csv", lines([&sent[..10_000], &other[10_000..]].concat()));
    let [right, early, late] = ["sent", "early", "late"].map(|name| {
        sandbox.json(&format!("{BERT} --as-built --train 10000 --reference {name}.csv -o {name}"))
    });
    assert_holds(&right, 9950);
    assert_unwarned(&right);
    assert_eq!([&right["aids"], &right["polarity"]], [&json!([]), &json!(-1)]);
    assert!((right["clock_offset_ppm"].as_f64().unwrap() - 60.0).abs() < 10.0, "{right:#}");
    assert!(right["ber_by_phase"].is_null() && early["ber"].as_f64().unwrap() < 1e-3);
    assert!(late["ber"].as_f64().unwrap() > 0.45);
    warning(&late, "check that the reference");

    sandbox.run(&format!("{BERT} --as-built --blind -o blind"));
    let [right, early, late, blind] =
        ["sent", "early", "late", "blind"].map(|name| sandbox.read(&format!("{name}/bits.txt")));
    assert!(right == early && right == late && blind.ends_with(&right));
}

#[test]
fn a_pattern_is_named_with_or_without_aids() {
    let patterns = [
        ("prbs13q", paired(&prbs(&[1, 2, 12, 13], 28_000)), 1.0),
        ("PRBS31Q", paired(&prbs(&[28, 31], 28_000)), -1.0),
        ("prbs23 --set levels=2", prbs(&[18, 23], 14_000), -1.0),
    ];
    for (name, sent, gain) in patterns {
        let sandbox = captured(&sent, gain);
        let aided = "decode offline capture.csv --samples-per-symbol 2.5 --set equalizer.taps=9";
        assert_holds(&sandbox.json(&format!("{aided} --train 3000 --reference {name}")), 10_000);
        let keys = "--as-built --set pattern=none";
        assert_holds(&sandbox.json(&format!("{BERT} {keys} --reference {name}")), 7000);
    }
}

#[test]
fn a_continuous_design_checks_its_own_pattern_and_keeps_its_framing() {
    let mut sent = paired(&prbs(&[28, 31], 40_000));
    (10_000..15_000).step_by(1000).for_each(|at| sent[at] ^= 1);
    let sandbox = captured(&sent, 1.0);
    let own = sandbox.json(&format!("{BERT} -o own"));
    assert_eq!([&own["bit_errors"], &own["aids"]], [&json!(5), &json!([])], "{own:#}");
    assert!(own["lock_symbol"].as_u64().unwrap() < 10_000);

    let aided = sandbox.json(&format!("{BERT} --reference sent.csv --train 3000 -o aided"));
    assert!(aided["aids"].to_string().contains("synthetic header"));
    for file in ["own/taps.yaml", "aided/taps.yaml", "own/channel.yaml", "aided/channel.yaml"] {
        assert!(sandbox.read(file).contains("framing: continuous"), "{file}");
    }
    let again = sandbox.json("decode aided/taps.yaml capture.csv --samples-per-symbol 2.5");
    assert_eq!(again["bit_errors"], 5, "{again:#}");
}

#[test]
fn a_loss_of_signal_is_left_out_and_what_follows_is_scored() {
    let sent = paired(&prbs(&[28, 31], 80_000));
    let mut capture = received(&sent, 2.5, 0.3);
    let mean = capture.iter().sum::<f64>() / capture.len() as f64;
    capture[30_000..45_000].fill(mean);
    let report = bench(&capture, &sent).json(BERT);
    assert!(report["left_out"]["no_signal"].as_u64().unwrap() > 4000, "{report:#}");
    warning(&report, "it was not locked");
    let intervals = report["errors_by_time"].as_array().unwrap();
    assert_eq!(intervals[intervals.len() - 1]["bit_errors"], 0, "{report:#}");
}

#[test]
fn a_design_that_does_not_suit_the_signal_is_named() {
    let sent = random_levels(4, 30_000, 1);
    let sandbox = bench(&received(&sent, 2.500_25, 0.3), &sent);
    let halved = sandbox.json(&format!("{BERT} --as-built --blind --set levels=2"));
    warning(&halved, "seems to have 4 levels");
    let fixed = "--as-built --reference sent.csv --set timing=fixed --set adc.samples_per_symbol=1";
    warning(&sandbox.json(&format!("{BERT} {fixed}")), "timing=tracking");
}

#[test]
fn a_fixed_clock_gives_the_ber_at_each_phase() {
    let design = format!("{SMALL} --set adc.samples_per_symbol=1");
    let sandbox = Sandbox::without_tools();
    sandbox.run(&format!("tx {design} --unshaped --frames 3 -o frames.csv"));
    let level = |line: &str| ((line.parse::<f64>().unwrap() + 1.0) * 1.5).round() as u8;
    let sent: Vec<u8> = sandbox.read("frames.csv").lines().map(level).collect();
    sandbox.write("capture.csv", lines(received(&sent, 4.0, 20.25)));
    let report =
        sandbox.json(&format!("decode {design} capture.csv --samples-per-symbol 4 --as-built"));
    assert_eq!([&report["aids"], &report["phases"]], [&json!([]), &json!([0.0, 0.25, 0.5, 0.75])]);
    let bers = &report["ber_by_phase"];
    assert!(bers[1] == 0.0 && bers[3].as_f64().unwrap() > 0.05, "{report:#}");
    warning(&report, "sampling phase");
}

#[test]
fn what_the_hardware_cannot_do_is_refused() {
    let sandbox = captured(&random_levels(4, 16_000, 1), 1.0);
    let framed = "decode vc707 capture.csv --samples-per-symbol 2.5 --as-built";
    for flags in ["", "--reference sent.csv", "--blind"] {
        let refusal = sandbox.exits(1, &format!("{framed} {flags}"));
        refusal.complains_of("deeplane tx");
        refusal.complains_of("framing=continuous");
    }
    let wrong_rate = "decode bert capture.csv --as-built --samples-per-symbol";
    for (status, arguments, words) in [
        (1, BERT.to_owned(), "not the expected pattern"),
        (1, format!("{wrong_rate} 2.2 --reference sent.csv"), "clock is at 2.5"),
        (1, format!("{wrong_rate} 1.25 --blind"), "clock is at 2.5"),
        (2, format!("{wrong_rate} 20"), "too short"),
        (2, format!("{BERT} --set pattern=none"), "--blind"),
        (2, format!("{BERT} --reference prbs17"), "prbs13q"),
        (2, format!("{BERT} --as-built --engine reference"), "--engine model"),
        (2, format!("{BERT} --as-built --reference sent.csv --passes 2"), "--passes"),
        (2, "decode dmt-bjorck capture.csv --as-built".to_owned(), "software synchronises"),
    ] {
        sandbox.exits(status, &arguments).complains_of(words);
    }
}

/// The bits of the 50 GBd capture, which has its BER checked.
fn pon(engine: &str) -> Option<String> {
    let sandbox = with_measured(PON)?;
    let report = sandbox.json(&format!("decode bert {PON} --as-built --engine {engine} -o out"));
    assert!(report["ber"].as_f64().unwrap() <= 8e-3, "{report:#}");
    assert!(report["bits"].as_u64().unwrap() > 45_000 && report["bits_lost"] == 0);
    Some(sandbox.read("out/bits.txt"))
}

/// The symbols of the 10GBASE-R capture. Each block of 66 must start with 01 or 10.
fn ethernet(engine: &str) -> Option<String> {
    let sandbox = with_measured(ETHERNET)?;
    sandbox.run(&format!("decode bert {ETHERNET} --as-built --engine {engine} -o out"));
    let symbols = sandbox.read("out/symbols.txt").replace('\n', "");
    let is_start = |first: usize| {
        let blocks = symbols.as_bytes()[first..].as_chunks::<66>().0;
        blocks.iter().all(|block| matches!(&block[..2], b"01" | b"10"))
    };
    assert!(symbols.len() > 40_000 && !symbols.contains('x') && (0..66).any(is_start));
    Some(symbols)
}

#[test]
fn the_measured_captures_are_received_as_built() {
    assert_eq!(pon("model").is_some(), ethernet("model").is_some());
}

#[test]
#[ignore = "builds two receivers in Verilator"]
fn the_verilog_gives_the_same_bits_of_the_measured_captures() {
    assert!(pon("rtl") == pon("model") && ethernet("rtl") == ethernet("model"));
}
