//! The stated rate against the signal's clock.

use serde_json::Value;

use super::{
    FILES, OFFLINE, TRAIN, assert_clean, assert_unwarned, bench, prbs15, random_levels, received,
    warning,
};
use crate::sandbox::Sandbox;

/// `sent` with edges so steep that an eye is open at any rate.
fn steep(sent: &[u8], rate: f64) -> Vec<f64> {
    let level = |time: f64| f64::from(sent[(time as usize).min(sent.len() - 1)]);
    let mean = |time: f64| (0..8).map(|step| level(time + f64::from(step) / 32.0)).sum::<f64>();
    (0..(sent.len() as f64 * rate) as usize).map(|index| mean(index as f64 / rate)).collect()
}

#[track_caller]
fn assert_found(report: &Value, flag: &str, rate: f64) {
    let found = report["samples_per_symbol"].as_f64().unwrap();
    assert!((found / rate - 1.0).abs() < 3e-5, "{rate}: {report:#}");
    assert!(report["clock_offset_ppm"].is_null(), "{report:#}");
    assert_eq!(warning(report, &format!("{found:.5} samples per symbol"))["key"], flag);
}

#[test]
fn blind_finds_the_rate_where_the_stated_one_is_wrong() {
    let (bits, symbols) = (random_levels(2, 5000, 1), random_levels(4, 5000, 2));
    let cases = [
        (&bits, steep(&bits, 4.3), [1.0005, 0.97, 0.5, 2.0]),
        (&symbols, received(&symbols, 4.3, 0.4), [0.9995, 1.3, 0.5, 2.0]),
    ];
    for (sent, capture, factors) in cases {
        let sandbox = bench(&capture, sent);
        let blind =
            format!("{OFFLINE} capture.csv --blind --sample-rate 43e9 -o out --symbol-rate");
        assert_unwarned(&sandbox.json(&format!("{blind} 10e9")));
        let due: String = sent[20..4900].iter().map(u8::to_string).collect();
        for factor in factors {
            let report = sandbox.json(&format!("{blind} {}", 10e9 * factor));
            assert_found(&report, "--symbol-rate", 4.3);
            assert!((report["symbol_rate_hz"].as_f64().unwrap() / 10e9 - 1.0).abs() < 3e-5);
            assert!(sandbox.read("out/symbols.txt").replace('\n', "").contains(&due), "{factor}");
        }
    }
}

#[test]
fn a_reference_is_found_at_the_true_rate() {
    // At half its rate a PRBS is the same PRBS, and would score without an error.
    let (bits, symbols) = (prbs15(7000), random_levels(4, 7000, 2));
    for (sent, reference, factors) in
        [(&bits, &prbs15(32_767), [2.0, 0.5]), (&symbols, &symbols, [0.9995, 1.3])]
    {
        let sandbox = bench(&received(sent, 3.0, 5.2), reference);
        for stated in factors.map(|factor| 3.0 * factor) {
            let report = sandbox.json(&format!("{OFFLINE} {FILES} --samples-per-symbol {stated}"));
            assert_found(&report, "--samples-per-symbol", 3.0);
            assert_eq!(report["stated_samples_per_symbol"], stated);
            assert_clean(&report, sent.len() - TRAIN);
        }
    }
}

#[test]
fn a_short_pattern_s_own_tones_do_not_mislead() {
    let pattern = random_levels(2, 127, 3);
    let sandbox = bench(&steep(&pattern.repeat(40), 8.0), &pattern);
    assert_unwarned(&sandbox.json(&format!("{OFFLINE} {FILES} --samples-per-symbol 8")));
    for (content, stated) in [(FILES, 9.6), ("capture.csv --blind", 16.0)] {
        let report = sandbox.json(&format!("{OFFLINE} {content} --samples-per-symbol {stated}"));
        assert_found(&report, "--samples-per-symbol", 8.0);
    }
}

#[test]
fn a_right_rate_stands_against_echoes_and_very_short_patterns() {
    // An equaliser can fit so short a pattern at any of its tones.
    let sandbox = bench(&received(&random_levels(4, 16, 1).repeat(300), 2.56, 0.0), &[]);
    assert_unwarned(
        &sandbox.json(&format!("{OFFLINE} capture.csv --blind --samples-per-symbol 2.56")),
    );

    // With a strong echo, a PRBS correlates as well at half its rate.
    let bits = prbs15(6000);
    let echoed: Vec<u8> = bits.windows(2).map(|pair| 7 * pair[0] + 10 * pair[1]).collect();
    let sandbox = bench(&steep(&echoed, 1.5), &prbs15(32_767));
    assert_unwarned(&sandbox.json(&format!("{OFFLINE} {FILES} --samples-per-symbol 1.5")));
}

#[test]
fn measured_ethernet_gives_its_rate() {
    let (file, sandbox) = ("captures/ethernet_10g_nrz.f32", Sandbox::new());
    let Some(()) = sandbox.fetch(file) else { return };
    for stated in ["10e9", "10.3e9"] {
        let rates = format!("--sample-rate 40e9 --symbol-rate {stated}");
        let report = sandbox.json(&format!("{OFFLINE} {file} --blind {rates} -o out"));
        assert_found(&report, "--symbol-rate", 40.0 / 10.3125);
        warning(&report, "10.312");
        crate::decode_timing::assert_sync_headers(&sandbox.read("out/symbols.txt"));
    }
}
