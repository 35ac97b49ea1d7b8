//! How much of a capture is scored, and what is said of the rest.

use serde_json::Value;

use super::{
    FILES, OFFLINE, TRAIN, assert_unwarned, bench, lines, prbs15, random_levels, received, warning,
};
use crate::sandbox::{SMALL, Sandbox};

fn count(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

#[track_caller]
fn assert_near(value: &Value, expected: usize, slack: usize) {
    assert!(count(value).abs_diff(expected) <= slack, "{value} is not {expected}");
}

fn decode(capture: &[f64], reference: &[u8]) -> Value {
    bench(capture, reference).json(&format!("{OFFLINE} {FILES} --samples-per-symbol 2"))
}

#[test]
fn a_pattern_that_loops_or_slips_is_scored_throughout() {
    let (prbs, random) = (prbs15(32_767), random_levels(4, 12_000, 1));
    let slipped = [&random[..5000], &random[5001..9000], &random[8999..]].concat();
    for (sent, reference, jumps, words) in [
        (prbs[..16_384].repeat(3)[15_000..].to_vec(), &prbs, 2, "jumps 2 times"),
        (random[700..2700].repeat(6), &random, 5, "jumps 5 times"),
        (slipped, &random, 2, "jumps 2 times"),
    ] {
        let report = decode(&received(&sent, 2.0002, 0.4), reference);
        warning(&report, words);
        assert_eq!(report["bit_errors"], 0, "{report:#}");
        let trained = count(&report["left_out"]["training"]);
        assert!(trained <= TRAIN, "{report:#}");
        assert_near(&report["symbols"], sent.len() - trained, 40 * (jumps + 1));
        let share = count(&report["symbols"]) as f64 / sent.len() as f64;
        assert!((report["scored_share"].as_f64().unwrap() - share).abs() < 1e-3, "{report:#}");
    }
}

#[test]
fn every_burst_is_scored() {
    let sent = random_levels(4, 4500, 1);
    let burst = |number: i32| received(&sent, 2.0, 400.0 + 37.3 * f64::from(number));
    let sandbox = bench(&(0..8).flat_map(burst).collect::<Vec<_>>(), &sent);
    let report = sandbox.json(&format!("{OFFLINE} {FILES} --samples-per-symbol 2"));
    warning(&report, "8 bursts");
    assert_eq!(report["bit_errors"], 0, "{report:#}");
    assert_near(&report["symbols"], 8 * sent.len() - count(&report["left_out"]["training"]), 100);
    assert!(count(&report["symbols"]) > 7 * 3400, "{report:#}");

    let report = sandbox.json(&format!("{OFFLINE} capture.csv --reference sent.csv --train 6000"));
    assert_eq!(warning(&report, "breaks off")["key"], "--train");
}

#[test]
fn a_pattern_that_stops_is_said_to() {
    let (sent, other) = (random_levels(4, 12_000, 1), random_levels(4, 3000, 2));
    let silenced = [received(&sent[..6000], 2.0, 0.4), received(&[0; 3000], 2.0, 0.0)].concat();
    let report = decode(&silenced, &sent);
    warning(&report, "hold no signal");
    assert_eq!(report["bit_errors"], 0, "{report:#}");
    assert_near(&report["left_out"]["no_signal"], 3000, 150);

    // Other data count as errors where the reference speaks for them, and are left out past its end.
    let replaced = received(&[&sent[..6000], &other].concat(), 2.0, 0.4);
    let report = decode(&replaced, &sent);
    warning(&report, "does not follow the reference");
    assert_near(&report["bit_errors"], 3000, 200);
    let report = decode(&replaced, &sent[..6000]);
    warning(&report, "the reference was not found");
    assert_eq!([&report["symbols"], &report["bit_errors"]], [6000 - TRAIN, 0]);
}

#[test]
fn frames_that_are_cut_lost_or_far_worse_are_said_to_be() {
    let sandbox = Sandbox::without_tools();
    sandbox.run(&format!("tx {SMALL} -o frames.csv --frames 4 --unshaped"));
    let sent: Vec<f64> = sandbox.read("frames.csv").lines().map(|it| it.parse().unwrap()).collect();
    let decode = |values: &[f64]| {
        sandbox.write("frames.csv", lines(values));
        sandbox.json(&format!("decode {SMALL} frames.csv --samples-per-symbol 1"))
    };
    assert_unwarned(&decode(&sent));

    let cut = decode(&sent[500..]);
    warning(&cut, "frames that are cut");
    assert_near(&cut["left_out"]["unmatched"], 700, 2);
    warning(&decode(&[&sent[..], &[0.0; 2000]].concat()), "hold no signal");
    warning(&decode(&[&sent[..1200], &[0.0; 1200], &sent[2400..]].concat()), "did not deliver");
    let mut spoiled = sent.clone();
    spoiled[2000..2100].iter_mut().for_each(|value| *value = -*value);
    warning(&decode(&spoiled), "one frame has a BER of");
}

#[test]
fn a_timing_loop_is_not_said_to_follow_a_clock_while_frames_are_lost() {
    let design = "vc707 --set frame.length=6000 --set frame.training=3000 --set timing=tracking";
    let sandbox = Sandbox::without_tools();
    sandbox.run(&format!("tx {design} -o frames.csv --frames 3 --set shaper.rolloff=1"));
    let decode = || sandbox.run(&format!("decode {design} frames.csv"));
    let is_claimed = |text: &str| text.replace('\n', " ").contains("recovery followed it");
    assert!(is_claimed(&decode().stdout));

    let text = sandbox.read("frames.csv");
    let mut values: Vec<&str> = text.lines().collect();
    values[12_000..24_000].fill("0");
    sandbox.write("frames.csv", lines(values));
    let printed = decode();
    printed.complains_of("did not deliver");
    assert!(!is_claimed(&printed.stdout), "{}", printed.stdout);
}

#[test]
fn a_reader_s_warning_reaches_the_report() {
    let sent = random_levels(4, 5000, 1);
    let sandbox = bench(&[], &sent);
    let rows = received(&sent, 2.0, 0.4)
        .into_iter()
        .zip(0..)
        .map(|(x, n)| format!("{n},{}\n{n},{}", x - 1.0, x + 1.0));
    sandbox.write("capture.csv", format!("in ns,C1 in V\n{}", lines(rows)));
    let report = sandbox.json(&format!("{OFFLINE} {FILES} --symbol-rate 5e8"));
    warning(&report, "min/max pairs");
    assert_eq!(report["bit_errors"], 0);
}

#[test]
fn a_made_capture_with_one_bad_frame_is_never_called_followed() {
    let (file, sandbox) = ("made/frames_false_lock.npy", Sandbox::without_tools());
    let Some(()) = sandbox.fetch(file) else { return };
    let design = "vc707 --set adc.samples_per_symbol=2 --set equalizer.taps_per_symbol=2 \
        --set equalizer.taps=16 --set equalizer.feedback_taps=1 --set timing=tracking";
    let printed = sandbox.run(&format!("decode {design} {file} -o out"));
    let report: Value = serde_json::from_str(&sandbox.read("out/decode.json")).unwrap();
    let is_good = report["ber"].as_f64().unwrap() < 1e-2;
    assert_eq!(printed.stdout.replace('\n', " ").contains("followed it"), is_good);
    assert_eq!(printed.stderr.is_empty(), is_good, "{}", printed.stderr);
}
