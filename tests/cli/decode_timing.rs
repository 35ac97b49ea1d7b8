//! `deeplane decode` on captures whose clock drifts, and `--blind`.

use serde_json::Value;

use crate::decode::{
    FILES, OFFLINE, TRAIN, assert_clean, assert_rtl_equals_model, assert_unwarned, bench, lines,
    random_levels, received, warning,
};
use crate::sandbox::Sandbox;

const TRACKING: &str = "--set timing=tracking";

/// A capture of `sent` whose clock runs `ppm` faster than `rate` says.
fn drifting(sent: &[u8], rate: f64, ppm: f64, delay: f64) -> Sandbox {
    bench(&received(sent, rate * (1.0 + ppm * 1e-6), delay), sent)
}

#[track_caller]
fn assert_clock(report: &Value, drift: &str, ppm: f64) {
    assert_eq!(report["drift"], drift, "{report:#}");
    assert!((report["clock_offset_ppm"].as_f64().unwrap() - ppm).abs() < 8.0, "{ppm}: {report:#}");
}

#[test]
fn offline_follows_a_drifting_clock_unless_its_timing_is_set() {
    let sent = random_levels(4, 20_000, 1);
    for (ppm, drift) in [(-200.0, "resampled"), (0.0, "steady"), (50.0, "resampled")] {
        let report = drifting(&sent, 2.0, ppm, 40.3).json(&format!("{OFFLINE} {FILES}"));
        assert_clean(&report, sent.len() - TRAIN);
        assert_clock(&report, drift, ppm);
        assert_unwarned(&report);
    }
    let fixed = format!("{OFFLINE} {FILES} --set timing=fixed");
    let report = drifting(&sent, 2.0, 100.0, 40.3).json(&fixed);
    assert_clock(&report, "ignored", 100.0);
    assert_eq!(warning(&report, "clock drifts")["key"], "timing");
}

#[test]
fn a_short_pattern_is_scored_on_all_its_drifting_repeats() {
    let pattern = random_levels(4, 511, 2);
    let sandbox = drifting(&pattern.repeat(40), 2.0, 200.0, 0.0);
    sandbox.write("sent.csv", lines(&pattern));
    assert_clean(&sandbox.json(&format!("{OFFLINE} {FILES}")), 40 * 511 - TRAIN);
}

#[test]
fn a_tracking_receiver_takes_a_reference() {
    let sent = random_levels(4, 40_000, 1);
    let cases = [
        (200.0, "--engine model"),
        (-200.0, "--engine reference --set adc.samples_per_symbol=4"),
        (100.0, "--set pulse=nyquist --set shaper.rolloff=0.5 --set lanes=3"),
    ];
    for (ppm, options) in cases {
        let files = "capture.csv --reference sent.csv --train 10000 --samples-per-symbol 2";
        let command = format!("{OFFLINE} {files} {TRACKING} {options}");
        let report = drifting(&sent, 2.0, ppm, 7.6).json(&command);
        assert_clean(&report, sent.len() - 10_000);
        assert_clock(&report, "tracked", ppm);
    }
}

#[test]
fn the_taps_follow_a_loop_that_settles_after_the_training() {
    let sandbox = drifting(&random_levels(4, 20_000, 1), 2.0, 200.0, 7.6);
    let report = sandbox.json(&format!("{OFFLINE} {FILES} {TRACKING}"));
    assert!(report["ber"].as_f64().unwrap() < 1e-3, "{report:#}");
}

#[test]
fn the_tracking_verilog_gives_the_same_bits() {
    let sandbox = drifting(&random_levels(4, 12_000, 1), 2.0, -200.0, 7.6);
    let small = "--set lanes=2 --set equalizer.taps=3 --set equalizer.feedback_taps=1";
    assert_rtl_equals_model(&sandbox, &format!("decode offline {small} {TRACKING} {FILES}"));
}

#[test]
fn own_frames_are_tracked() {
    let (short, sandbox) = ("--set frame.length=12000 --set frame.training=3000", Sandbox::new());
    let sent =
        sandbox.json(&format!("tx vc707 {short} -o frames.csv --frames 3 --set shaper.rolloff=1"));
    let bits = 3 * 2 * sent["payload_symbols"].as_u64().unwrap();
    for ppm in [-150.0, 150.0] {
        let capture =
            format!("frames.csv {short} --samples-per-symbol {}", 2.0 / (1.0 + ppm * 1e-6));
        for design in [&format!("vc707 {TRACKING}"), OFFLINE.trim_start_matches("decode ")] {
            let report = sandbox.json(&format!("decode {design} {capture}"));
            assert_eq!(report["bit_errors"], 0, "{report:#}");
            assert!((bits - 20..=bits).contains(&report["bits"].as_u64().unwrap()), "{report:#}");
            assert_clock(&report, "tracked", ppm);
        }
        assert_clock(&sandbox.json(&format!("decode vc707 {capture}")), "ignored", ppm);
    }
}

#[test]
fn blind_finds_the_levels_and_writes_the_symbols_from_the_start() {
    for (levels, ppm, options) in [(4, 150.0, ""), (2, -200.0, ""), (4, -100.0, TRACKING)] {
        let sent = random_levels(levels, 20_000, 4);
        let sandbox = drifting(&sent, 3.3, ppm, 0.4);
        let blind = "capture.csv --blind --sample-rate 33e9 --symbol-rate 10e9 -o out";
        let report = sandbox.json(&format!("{OFFLINE} {blind} {options}"));
        assert_eq!(report["levels"], levels);
        assert!(["ber", "bit_errors", "polarity"].iter().all(|&key| report[key].is_null()));
        assert_clock(&report, if options.is_empty() { "resampled" } else { "tracked" }, ppm);

        // The first symbols lack the echoes of those before the capture.
        let symbols = sandbox.read("out/symbols.txt");
        assert_eq!(report["symbols"], symbols.lines().count());
        assert!(symbols.lines().count() > sent.len() - 20);
        let pairs = symbols.lines().zip(&sent).enumerate().skip(4);
        let wrong = pairs.filter(|(_, (line, level))| *line != level.to_string());
        let wrong: Vec<usize> = wrong.map(|(index, _)| index).take(20).collect();
        assert!(wrong.is_empty(), "PAM-{levels} {options}: {wrong:?}");
    }
}

#[test]
fn blind_refuses_what_holds_no_symbols() {
    let sandbox = Sandbox::new();
    let draws = random_levels(200, 160_000, 6);
    sandbox.write(
        "noise.csv",
        lines(draws.chunks(8).map(|run| run.iter().map(|&x| u32::from(x)).sum::<u32>())),
    );
    sandbox.write("constant.csv", "0.25\n".repeat(20_000));
    let cases = [
        (1, "noise.csv --samples-per-symbol 4", "no eye of 2 or 4 levels"),
        (1, "constant.csv --samples-per-symbol 4", "the capture is constant"),
        (2, "noise.csv --samples-per-symbol 40", "too short"),
        (2, "noise.csv", "needs the capture's rate"),
    ];
    for (status, arguments, cause) in cases {
        sandbox.exits(status, &format!("{OFFLINE} --blind {arguments}")).complains_of(cause);
    }
}

#[test]
fn measured_ethernet_decodes_blind_to_valid_sync_headers() {
    let (file, sandbox) = ("captures/ethernet_10g_nrz.f32", Sandbox::new());
    let Some(()) = sandbox.fetch(file) else { return };
    for options in ["", TRACKING] {
        let rate = "--samples-per-symbol 40/10.3125";
        let command = format!("decode offline {file} --blind {rate} {options} -o out");
        assert_unwarned(&sandbox.json(&command));
        assert_sync_headers(&sandbox.read("out/symbols.txt"));
    }
}

#[track_caller]
pub fn assert_sync_headers(text: &str) {
    let symbols: Vec<&str> = text.lines().collect();
    let is_header = |block: &[&str]| matches!(block[..2], ["0", "1"] | ["1", "0"]);
    assert!(symbols.len() > 51_500);
    assert!((2..68).any(|start| symbols[start..].chunks_exact(66).all(is_header)));
}
