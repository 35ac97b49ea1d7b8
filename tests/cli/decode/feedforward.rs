//! `decode` with `timing: feedforward`: the measured 100 Gbit/s capture, a missing tone, and bursts.

use serde_json::{Value, json};

use super::{assert_unwarned, bench, lines, random_levels, received, warning, with_measured};
use crate::sandbox::Sandbox;

const PON: &str = "captures/pon_50gbd_pam4.mat --variable rxSamples --as-built --train 10000 \
    --reference captures/pon_50gbd_pam4.mat --reference-variable txSymbols";

/// The bits of the 50 GBd capture, from an ADC that is so many `ppm` fast.
fn pon(ppm: f64, engine: &str) -> Option<String> {
    let (sandbox, rate) = (with_measured(PON)?, 2.0 / (1.0 + ppm * 1e-6));
    let flags = format!("--samples-per-symbol {rate} --engine {engine} -o out");
    let report = sandbox.json(&format!("decode pam4-100g-cdr {PON} {flags}"));
    assert!(report["ber"].as_f64().unwrap() <= 1e-2, "{report:#}");
    assert!(report["bits"].as_u64().unwrap() > 45_000 && report["bits_lost"] == 0);
    assert!((report["clock_offset_ppm"].as_f64().unwrap() - ppm).abs() < 5.0, "{report:#}");
    assert_eq!(report["aids"], json!([]));
    Some(sandbox.read("out/bits.txt"))
}

#[test]
fn the_measured_100_gbit_signal_is_received_as_built_on_a_free_clock() {
    assert_eq!(pon(-150.0, "model").is_some(), pon(150.0, "model").is_some());
}

#[test]
#[ignore = "builds 256 lanes in Verilator"]
fn the_verilog_gives_the_same_bits_of_it() {
    assert!(pon(150.0, "rtl") == pon(150.0, "model"));
}

#[test]
fn software_can_aid_it_too() {
    let sent = random_levels(4, 14_000, 1);
    let sandbox = bench(&received(&sent, 2.500_25, 7.3), &sent);
    let report = sandbox.json(
        "decode offline capture.csv --samples-per-symbol 2.5 --reference sent.csv --train 5000 \
         --set timing=feedforward --set equalizer.taps=9",
    );
    assert_eq!([&report["bit_errors"], &report["drift"]], [&json!(0), &json!("tracked")]);
    assert!((report["clock_offset_ppm"].as_f64().unwrap() - 100.0).abs() < 10.0, "{report:#}");
}

#[test]
fn a_capture_without_a_clock_tone_is_named() {
    // Two passes through 1 + D leave next to nothing at the band edge.
    let sent = random_levels(2, 30_000, 1);
    let smooth = |capture: Vec<f64>, _| Vec::from_iter(capture.windows(3).map(|it| it[0] + it[2]));
    let sandbox = bench(&(0..2).fold(received(&sent, 2.0, 0.3), smooth), &sent);
    let decode = "decode pam4-100g-cdr capture.csv --samples-per-symbol 2 --set levels=2";
    sandbox
        .exits(1, &format!("{decode} --as-built --reference sent.csv"))
        .complains_of("clock tone");
}

/// Five unipolar bursts of `burst-25g` over 20 dB, with their levels changed by `edit`, and gaps
/// that are no guide to their number.
fn bursts(edit: impl Fn(usize, &mut [u8])) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("tx burst-25g --unshaped -o frame.csv");
    let level = |line: &str| line.rsplit(',').next()?.trim().parse::<f64>().ok();
    let frame = Vec::from_iter(
        sandbox.read("frame.csv").lines().filter_map(level).map(|it| u8::from(it > 0.0)),
    );
    let mut capture = Vec::new();
    for (at, (gap, height)) in
        [(500, 10.0), (128, 1.0), (18_432, 4.0), (131, 1.0), (700, 2.0)].into_iter().enumerate()
    {
        let mut levels = frame.clone();
        edit(at, &mut levels);
        capture.resize(capture.len() + gap, 0.0);
        capture.extend(received(&levels, 2.0, 0.21 * at as f64).iter().map(|it| height * it));
    }
    capture.resize(capture.len() + 300, 0.0);
    sandbox.write("capture.csv", lines(capture));
    sandbox.write("sent.csv", lines(frame));
    sandbox
}

fn rows(report: &Value, key: &str) -> Vec<u64> {
    let frames = report["errors_by_frame"].as_array().unwrap();
    frames.iter().map(|frame| frame[key].as_u64().unwrap()).collect()
}

const BURSTS: &str = "decode burst-25g capture.csv --samples-per-symbol 2";

#[test]
fn every_burst_of_a_capture_is_scored() {
    let sandbox = bursts(|at, levels| levels[4000..][..at].iter_mut().for_each(|it| *it ^= 1));
    for flags in ["", "--as-built -o out", "--reference sent.csv"] {
        let report = sandbox.json(&format!("{BURSTS} {flags}"));
        assert_eq!([&report["bursts"], &report["bursts_lost"]], [5, 0], "{report:#}");
        assert_eq!(
            [rows(&report, "bit_errors"), rows(&report, "bits")],
            [[0, 1, 2, 3, 4], [8192; 5]]
        );
        assert_unwarned(&report);
    }
}

#[test]
fn a_weak_burst_that_the_receiver_misses_counts_as_lost() {
    let sandbox = bursts(|at, levels| {
        if at == 1 {
            levels.copy_within(2000..2256, 736);
        }
    });
    for flags in ["", "--reference sent.csv"] {
        let report = sandbox.json(&format!("{BURSTS} {flags}"));
        assert_eq!([&report["bursts"], &report["bursts_lost"]], [5, 1], "{report:#}");
        assert_eq!(rows(&report, "bits_lost"), [0, 8192, 0, 0, 0]);
        warning(&report, "did not deliver 8192");
    }
}
