//! `deeplane explore`, on captures that the tool's own transmitter did not make where it can be.

use serde_json::{Value, json};

use crate::decode::detectors::received;
use crate::decode::{FILES, TRAIN, bench, lines, random_levels, warning};
use crate::sandbox::Sandbox;

/// These keep a search to taps and their places.
pub const KEPT: &str = "--set detector=slicer --set mlse.memory=1 --set equalizer.feedback_taps=0 \
    --set equalizer.taps_per_symbol=1 --set equalizer.levels=uniform --set equalizer.update=sign_data \
    --set precision=14 --set adc.bits=8 --set lanes=2";
const PON: &str = "captures/pon_50gbd_pam4.mat --variable rxSamples --samples-per-symbol 2 \
    --reference-variable txSymbols --train 10000";
const ECHOES: &[(usize, f64)] = &[(2, 0.15), (60, 0.2)];

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn front(report: &Value) -> &[Value] {
    report["front"].as_array().unwrap()
}

/// No variant on the front is beaten by another, and the best is among them.
#[track_caller]
fn assert_is_a_front(report: &Value) {
    let costs = |it: &Value| ["ber", "dsps", "latency_cycles"].map(|key| number(&it[key]));
    for (at, variant) in front(report).iter().enumerate() {
        let beats = |other: &Value| (0..3).all(|key| costs(other)[key] <= costs(variant)[key]);
        let others = front(report).iter().enumerate().filter(|(other, _)| *other != at);
        assert!(!others.map(|it| it.1).any(beats) || *variant == report["best"], "{report:#}");
    }
    assert!(front(report).contains(&report["best"]));
}

#[test]
fn it_finds_the_echoes_on_the_training_alone_and_its_design_decodes_as_reported() {
    let sent = random_levels(4, 12_000, 1);
    let capture = received(&sent, ECHOES, 0.09);
    let (sandbox, signal) = (bench(&capture, &sent), format!("{FILES} --samples-per-symbol 1"));
    let explore = format!("explore vc707 {signal} {KEPT} --vary equalizer.taps=1,2,3,8");
    let report = sandbox.json(&format!("{explore} --target-ber 5e-3 -o out"));
    let best = &report["best"];
    assert_eq!(best["keys"]["equalizer.positions"], json!([0, 2, 60]), "{report:#}");
    assert!(number(&best["ber"]) > 0.0 && number(&best["ber"]) <= 5e-3);
    assert!(report["kept"].to_string().contains("precision"));
    assert_is_a_front(&report);

    let again = sandbox.json(&format!("decode out/best.yaml {signal}"));
    assert_eq!((&again["ber"], &again["training"]["passes"]), (&best["ber"], &json!(1)));
    let estimate = sandbox.json("estimate out/best.yaml");
    assert_eq!((&estimate["dsps"], &estimate["luts"]), (&best["dsps"], &best["luts"]));
    assert_eq!(sandbox.json("estimate out/front/1.yaml")["luts"], front(&report)[0]["luts"]);
    assert!(sandbox.read("out/front.svg").contains("target"));
    assert_eq!(sandbox.read("out/front.csv").lines().count(), 1 + front(&report).len());

    // More noise after the training changes what is measured, and nothing that the search saw.
    let noisier = received(&sent, ECHOES, 0.1);
    sandbox
        .write("capture.csv", lines(capture[..TRAIN + 100].iter().chain(&noisier[TRAIN + 100..])));
    let changed = &sandbox.json(&format!("{explore} --target-ber 5e-3"))["best"];
    assert_eq!(changed["keys"], best["keys"]);
    assert!((number(&changed["search_ber"]) / number(&best["search_ber"]) - 1.0).abs() < 1e-3);
    assert!(number(&changed["ber"]) > number(&best["ber"]));

    let printed = sandbox.exits(1, &format!("{explore} --target-ber 1e-5 -o near --json"));
    let (report, nearest) = (printed.json(), number(&printed.json()["best"]["ber"]));
    printed.complains_of(&format!("out of reach: the nearest variant has {nearest:.2e}"));
    assert!(front(&report).iter().all(|it| number(&it["ber"]) >= nearest));
    assert!(report["reached"] == false && sandbox.read("near/best.yaml").contains("out of reach"));
}

#[test]
fn a_choice_that_misses_the_target_on_the_rest_gives_way_with_a_warning() {
    let sent = random_levels(4, 12_000, 1);
    let [quiet, noisy] = [0.03, 0.11].map(|noise| received(&sent, &[(1, 0.2)], noise));
    let sandbox = bench(&[&quiet[..TRAIN], &noisy[TRAIN..]].concat(), &sent);
    let report = sandbox.json(&format!(
        "explore vc707 {FILES} --samples-per-symbol 1 {KEPT} --set equalizer.positions=[] \
         --vary equalizer.taps=1,4 --target-ber 1.5e-2"
    ));
    assert_eq!(report["best"]["keys"]["equalizer.taps"], 4, "{report:#}");
    warning(&report, "a little optimistic");
}

#[test]
fn on_a_channel_the_reported_run_is_one_that_ber_repeats() {
    let sandbox = Sandbox::new();
    let report = sandbox.json(&format!(
        "explore vc707 --snr 20 --set channel.impulse_response=[1,0,0,0,0,0,0,0,0,0.25] {KEPT} \
         --vary equalizer.taps=1,2,4 --target-ber 3e-3 -o out"
    ));
    assert_eq!(report["best"]["keys"]["equalizer.positions"], json!([0, 9]), "{report:#}");
    let symbols = number(&report["best"]["bits"]) / 2.0;
    assert!(sandbox.read("out/explore.txt").contains(&symbols.to_string()));
    let again = sandbox.json(&format!("ber out/best.yaml --snr 20 --symbols {symbols}"));
    assert_eq!(again["points"][0]["ber"], report["best"]["ber"]);
}

#[test]
fn own_frames_and_an_unaided_start_are_searched_on_the_first_half() {
    for (design, frames) in [
        ("vc707 --set frame.length=9000 --set frame.training=3000", 4),
        ("vc707 --set framing=continuous --set pattern=prbs13q --set frame.length=60000", 1),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("tx {design} --unshaped --frames {frames} -o sent.csv"));
        let level = |line: &str| (1.5 * (line.parse::<f64>().unwrap() + 1.0)).round() as u8;
        let levels = Vec::from_iter(sandbox.read("sent.csv").lines().map(level));
        sandbox.write("capture.csv", lines(received(&levels, &[(30, 0.2)], 0.1)));
        let signal = "capture.csv --samples-per-symbol 1";
        let report = sandbox.json(&format!(
            "explore {design} {signal} {KEPT} --vary equalizer.taps=1,2 --target-ber 5e-3 -o out"
        ));
        let (best, whole) =
            (&report["best"], sandbox.json(&format!("decode out/best.yaml {signal}")));
        assert_eq!(best["keys"]["equalizer.positions"], json!([0, 30]), "{report:#}");
        let share = number(&best["bits"]) / number(&whole["bits"]);
        assert!((0.4..0.7).contains(&share), "{share}");
        assert!((number(&best["ber"]) / number(&whole["ber"]) - 1.0).abs() < 0.5);
    }
}

#[test]
fn bad_requests_are_refused_before_any_search() {
    let sandbox = bench(&[0.0, 1.0], &[0, 1]);
    for (arguments, cause) in [
        ("vc707", "required"),
        ("vc707 capture.csv --snr 20", "cannot be used with"),
        ("vc707 --snr 20 --train 100", "there is none"),
        ("vc707 --snr 999", "out of range"),
        ("vc707 capture.csv --blind", "symbols that were sent"),
        ("vc707 capture.csv --engine reference", "bit-true"),
        ("dmt-bjorck --snr 20", "core: dmt"),
        ("vc707 --snr 20 --vary equalizer.tpas=1,2", "equalizer.taps"),
        ("vc707 --snr 20 --vary precision=8,99", "out of range"),
        ("vc707 --snr 20 --vary precision=8,", "KEY=V1,V2"),
        ("vc707 --snr 20 --vary lanes=2 --vary lanes=4", "twice"),
        ("vc707 --snr 20 --vary lanes=2,4 --exhaustive", "past the limit"),
    ] {
        sandbox.exits(2, &format!("explore {arguments} --target-ber 1e-3")).complains_of(cause);
    }
    sandbox.exits(2, "explore vc707 --snr 20 --target-ber 1e-9").complains_of("hours");
}

#[test]
#[ignore = "searches hundreds of variants, and co-simulates the best"]
fn the_measured_capture_takes_few_multipliers_a_lane() {
    let sandbox = Sandbox::new();
    let Some(()) = sandbox.fetch("captures/pon_50gbd_pam4.mat") else { return };
    for (target, most) in [(1e-2, 4.0), (5e-3, 32.0)] {
        let report = sandbox.json(&format!("explore offline {PON} --target-ber {target} -o out"));
        let best = &report["best"];
        assert!(number(&best["dsps"]) <= most * 8.0 && number(&best["ber"]) <= target, "{best}");
        assert_is_a_front(&report);
        assert_eq!(sandbox.json(&format!("decode out/best.yaml {PON}"))["ber"], best["ber"]);
        assert_eq!(sandbox.json("cosim out/best.yaml")["mismatches"], 0);
    }
}

#[test]
#[ignore = "tries all of 720 variants, at three targets"]
fn the_search_finds_what_trying_every_variant_finds() {
    let sandbox = Sandbox::new();
    let Some(()) = sandbox.fetch("captures/pon_50gbd_pam4.mat") else { return };
    let space = "--vary equalizer.taps=1,2,4,8,16,32 --set precision=16 --set adc.bits=12";
    for target in [1e-2, 6e-3, 5e-3] {
        let explore = format!("explore offline {PON} {space} --target-ber {target}");
        let [local, whole] =
            ["", "--exhaustive"].map(|all| sandbox.json(&format!("{explore} {all}")));
        println!("{target}: {} and {} tried, {}", local["tried"], whole["tried"], local["best"]);
        assert!(number(&local["tried"]) < number(&whole["tried"]) / 2.0);
        assert_eq!(local["best"], whole["best"]);
    }
}
