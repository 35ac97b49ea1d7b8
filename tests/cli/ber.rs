//! `ber`, and the studies that are built on it.

use serde_json::Value;

use crate::sandbox::{SMALL, Sandbox};

fn points(arguments: &str) -> Vec<Value> {
    Sandbox::without_tools().json(&format!("ber {arguments}"))["points"].as_array().unwrap().clone()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn each_engine_gives_a_falling_curve_over_exactly_the_symbols_asked_for() {
    for engine in ["model", "reference"] {
        let points = points(&format!("vc707 --snr 14:16:1 --symbols 1e5 --engine {engine}"));
        assert_eq!(points.len(), 3);
        for (point, snr_db) in points.iter().zip([14.0, 15.0, 16.0]) {
            assert_eq!((&point["snr_db"], &point["bits"]), (&snr_db.into(), &200_000.into()));
            assert_eq!((&point["frames"], &point["frames_lost"]), (&2.into(), &0.into()));
            let ber = number(&point["ber"]);
            assert_eq!(ber, number(&point["bit_errors"]) / 2e5);
            assert!(number(&point["ber_low"]) < ber && ber < number(&point["ber_high"]));
            assert!((0.8..1.4).contains(&(ber / number(&point["ber_theory"]))), "{point}");
        }
    }
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads_or_the_range() {
    let run = |more: &str| points(&format!("{SMALL} --symbols 1.2e6 --errors 1500 {more}"));
    let alone = run("--snr 15:19:2 --threads 1");
    let bits: Vec<f64> = alone.iter().map(|point| number(&point["bits"])).collect();
    assert!(bits[0] < bits[2] && bits[2] == 2.4e6, "only the noisy points stop early: {bits:?}");
    assert!(number(&alone[0]["bit_errors"]) >= 1500.0);
    assert_eq!(run("--snr 15:19:2 --threads 7"), alone);
    assert_eq!(run("--snr 17 --threads 3")[0], alone[1]);
    assert_ne!(run("--snr 17 --seed 2")[0], alone[1]);
}

#[test]
fn no_errors_are_reported_as_a_bound() {
    let command = "vc707 --snr 40 --symbols 5000";
    let point = &points(command)[0];
    assert_eq!((number(&point["bit_errors"]), number(&point["ber_low"])), (0.0, 0.0));
    assert!((3e-4..4e-4).contains(&number(&point["ber_high"])), "{point}");
    assert!(Sandbox::new().run(&format!("ber {command}")).stdout.contains("< 3.84e-4"));
}

#[test]
fn frames_lost_in_noise_count_as_coin_tosses() {
    let point = &points("vc707 --snr -30 --symbols 1e5")[0];
    assert_eq!(point["ber"], 0.5);
    assert_eq!((&point["frames_lost"], &point["bits_lost"]), (&2.into(), &200_000.into()));
}

#[test]
fn bad_ranges_and_counts_are_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    for (arguments, reason) in [
        ("", "--snr"),
        ("--snr 10 --power -5", "cannot be used with"),
        ("--snr 10:20", "FROM:TO:STEP"),
        ("--snr 10:1:20", "never lead from 10 to 1"),
        ("--snr 10:20:0", "never lead"),
        ("--snr 10:nan:1", "`nan` is not a number"),
        ("--snr 0:100:1e-300", "more than 1000 points"),
        ("--power -1e9", "from -200 to 200"),
        ("--snr 10 --symbols 0", "from 1 to"),
        ("--snr 10 --symbols 1e30", "from 1 to"),
        ("--snr 10 --errors 2.5", "whole number"),
        ("--snr 10 --threads 0", "1..=1024"),
    ] {
        sandbox.exits(2, &format!("ber vc707 {arguments}")).complains_of(reason);
    }
}

#[test]
fn received_power_needs_an_optical_channel() {
    let command = "vc707 --power -22:-18:2 --symbols 5e4";
    Sandbox::new().exits(2, &format!("ber {command}")).complains_of("channel.modulator.kind");
    let points = points(&format!("{command} --set channel.modulator.kind=direct"));
    assert_eq!(
        (&points[0]["power_dbm"], &points[0]["ber_theory"]),
        (&(-22.0).into(), &Value::Null)
    );
    assert!(number(&points[0]["ber_low"]) > 10.0 * number(&points[2]["ber_high"]), "{points:?}");
}

#[test]
fn the_report_holds_the_curve_and_the_signal() {
    let sandbox = Sandbox::new();
    let command = format!("ber {SMALL} --snr 15:18:1 --symbols 2e4 -o out");
    let printed = sandbox.json(&command);
    assert_eq!(sandbox.read("out/ber.json").parse::<Value>().unwrap(), printed);
    assert_eq!(sandbox.read("out/ber.csv").lines().count(), 5);
    assert!(sandbox.read("out/ber.svg").contains("theory"));
    assert!(sandbox.read("out/report.html").matches("<svg").count() >= 6);

    // The figures of a long run are still printed if its folder is refused only at the end.
    sandbox.write("out/eye.svg", "my notes");
    assert!(sandbox.exits(2, &command).stdout.contains("95% low"));
    assert_eq!(sandbox.read("out/eye.svg"), "my notes");
}

#[test]
fn the_report_records_a_command_and_a_design_that_each_repeat_it() {
    let sandbox = Sandbox::without_tools();
    sandbox.write("link.yaml", "version: 1\nlanes: 4\nchannel: {impulse_response: [1, 0.2]}\n");
    for (design, recorded, channel) in [
        ("link.yaml", "vc707 --set lanes=4", "Channel: impulse_response=[1.0,0.2]"),
        (
            "dmt-bjorck --set dmt.symbols=4",
            "dmt-bjorck --set dmt.symbols=4",
            "dac.bandwidth_ghz=60",
        ),
        ("feedback", "feedback", "white noise alone"),
    ] {
        let flags = "--snr 9:14.5:2.5 --symbols 2e3 --errors 50 --seed 7 --engine reference";
        let report = sandbox.json(&format!("ber {design} {flags} --threads 3 -o out"));
        let command = report["command"].as_str().unwrap();
        assert!(command.starts_with(&format!("deeplane ber {recorded} --")), "{command}");
        let again = sandbox.json(&command.replace('\'', "").replacen("deeplane", "", 1));
        assert_eq!(again, report);

        let (text, page) = (sandbox.read("out/ber.txt"), sandbox.read("out/report.html"));
        let line = |start| text.lines().find(|line| line.starts_with(start)).unwrap();
        assert!(line("Command:").ends_with(command) && line("Channel:").contains(channel));
        let (_, listing) = text.split_once("as a design file\n").unwrap();
        assert!(page.contains(listing) && page.contains(command.rsplit('\'').next().unwrap()));
        sandbox.write("listed.yaml", listing);
        let listed = sandbox.json(&format!("ber listed.yaml {flags}"));
        for key in ["points", "design", "channel"] {
            assert!(report[key] == listed[key] && !report[key].is_null(), "{key} of {design}");
        }
    }
}

#[test]
fn oversampling_costs_little_unless_the_snr_is_counted_per_sample() {
    let study = Sandbox::new().json("study oversampling --set symbols=1e5");
    let lowest = &study["rates"][4];
    assert_eq!(lowest["samples_per_symbol"], "11/10");
    let penalty = number(&lowest["penalty_db"]);
    assert!(penalty.abs() < 1.0, "{penalty} dB");
    assert!((number(&lowest["sample_penalty_db"]) - penalty - 2.596).abs() < 0.001);
}

#[test]
fn tracking_takes_slow_jitter_and_leaves_fast_jitter_alone() {
    let sandbox = Sandbox::new();
    let study =
        sandbox.json("study jitter-tolerance --set symbols=3e4 --set frequencies_mhz=[10,0.1]");
    for pulse in [0, 2] {
        let [tracking, fixed] = [pulse, pulse + 1].map(|at| &study["receivers"][at]["points"]);
        for key in ["tolerance_ui", "predicted_ui"] {
            let [slow, fast] =
                [0, 1].map(|at| number(&tracking[at][key]) / number(&fixed[at]["tolerance_ui"]));
            assert!((3.0..12.0).contains(&slow) && (0.8..1.2).contains(&fast), "{key}: {study}");
        }
    }
    sandbox
        .exits(2, "study jitter-tolerance --set frequencies_mhz=[]")
        .complains_of("× frequencies_mhz: ");
}

#[test]
fn only_the_equalized_receivers_have_a_sensitivity() {
    let sandbox = Sandbox::new();
    let study = sandbox.json("study sensitivity --set symbols=1e5 --set power=-19:-17.5:1.5");
    assert!(number(&study["fixed_point_penalty_db"]).abs() < 0.3, "{study}");
    let bare = &study["receivers"][2];
    assert!(bare["sensitivity_dbm"].is_null() && number(&bare["points"][1]["ber"]) > 0.01);
    sandbox.exits(2, "study sensitivity --set power=1:2").complains_of("× power: ");
}

#[test]
fn the_sensitivity_is_at_the_target_in_a_whole_run_and_in_a_merged_one() {
    let (sandbox, run) = (Sandbox::without_tools(), "ber vc707 --snr 13:15:2 --symbols 1e5");
    let usual = sandbox.json(run);
    assert!(usual["target_ber"] == 1e-3 && usual["sensitivity"].is_null());
    let report = sandbox.json(&format!("{run} --target-ber 1e-2 -o out"));
    // Gray PAM-4 takes 13.90 dB for that BER.
    assert!((13.9..14.2).contains(&report["sensitivity"].as_f64().unwrap()), "{report:#}");
    let lines = sandbox.read("out/ber-plot.csv");
    for line in
        ["target, 1e-2\",13,0.01", "239), 8.3e-5\",13,0.000083", "514), 2.3e-4\",15,0.00023"]
    {
        assert!(lines.contains(line), "{line}");
    }

    sandbox.run(&format!("{run} --shard 1/1 --target-ber 1e-2")).complains_of("`merge`");
    assert_eq!(sandbox.json("merge ber-shards --target-ber 1e-2"), report);
    sandbox.exits(2, &format!("{run} --target-ber 0.5")).complains_of("under 0.5");
}
