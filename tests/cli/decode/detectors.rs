//! Placed taps, MLSE and precoding, on captures that the tool's own transmitter did not make.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use super::{FILES, assert_unwarned, bench, lines, prbs15, random_levels, warning};
use crate::sandbox::Sandbox;

const PON: &str = "captures/pon_50gbd_pam4.mat";
const PLACED: &str = "--samples-per-symbol 1 --set equalizer.positions=auto --set equalizer.taps=3";
const PRECODED: &str = "--samples-per-symbol 1 --set precoding=true";

/// One sample for each of the PAM-4 `levels`, with echoes of these delays and gains, and noise.
pub fn received(levels: &[u8], echoes: &[(usize, f64)], deviation: f64) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let amplitude = |at: usize| f64::from(levels[at]) / 1.5 - 1.0;
    let sample = |at: usize| {
        let echo = |&(delay, gain): &(usize, f64)| {
            at.checked_sub(delay).map_or(0.0, |at| gain * amplitude(at))
        };
        let noise: f64 = random.sample(StandardNormal);
        amplitude(at) + echoes.iter().map(echo).sum::<f64>() + deviation * noise
    };
    (0..levels.len()).map(sample).collect()
}

fn precoded(data: &[u8], mut level: u8) -> Vec<u8> {
    let send = |data: &u8| {
        level = (4 + data - level) % 4;
        level
    };
    data.iter().map(send).collect()
}

fn ber(report: &Value) -> f64 {
    report["ber"].as_f64().unwrap()
}

#[test]
fn taps_are_placed_on_the_echoes_of_the_training_and_kept_for_the_hardware() {
    let sent = random_levels(4, 9000, 1);
    let capture = received(&sent, &[(37, 0.2), (200, -0.2)], 0.02);
    let sandbox = bench(&capture, &sent);
    let report = sandbox.json(&format!("decode vc707 {FILES} {PLACED} -o out"));
    assert_eq!(report["equalizer"]["positions"], json!([0, 37, 200]));
    assert_eq!(report["bit_errors"], 0);
    assert_unwarned(&report);
    assert!(report["aids"].to_string().contains("taps were placed"));

    let manifest = sandbox.json("generate out/taps.yaml -o rtl");
    assert_eq!(manifest["design"]["equalizer"]["positions"], json!([0, 37, 200]));
    let frozen = "decode out/taps.yaml --samples-per-symbol 1 --set equalizer.adaptive=false";
    assert_eq!(sandbox.json(&format!("{frozen} {FILES}"))["bit_errors"], 0);

    let near = sandbox.json(&format!("decode vc707 {FILES} {PLACED} --set equalizer.span=100"));
    let near = near["equalizer"]["positions"].as_array().unwrap();
    assert!(near.contains(&json!(37)) && !near.contains(&json!(200)), "{near:?}");

    // A stronger echo in the scored symbols alone moves no tap.
    let later = received(&sent, &[(90, 0.3)], 0.02);
    sandbox.write("capture.csv", lines(capture[..3000].iter().chain(&later[3000..])));
    let changed = sandbox.json(&format!("decode vc707 {FILES} {PLACED}"));
    assert_eq!(changed["equalizer"]["positions"], json!([0, 37, 200]));
    assert!(ber(&changed) > 1e-3);
}

#[test]
fn the_phase_is_searched_for_listed_taps_whose_cursor_is_not_their_first_delay() {
    let sent = random_levels(4, 8000, 1);
    let sandbox = bench(&super::received(&sent, 2.0, 40.3), &sent);
    for taps in ["equalizer.positions=[-3,0,1,2]", "equalizer.positions=[0,-1,1,2]"] {
        let report =
            sandbox.json(&format!("decode vc707 {FILES} --samples-per-symbol 2 --set {taps}"));
        assert!(report["aids"].to_string().contains("sampling phase was picked"), "{report:#}");
    }
}

#[test]
fn own_frames_place_the_taps_too_but_the_hardware_alone_cannot() {
    let (sandbox, frame) = (Sandbox::new(), "--set frame.length=9000 --set frame.training=5000");
    sandbox.run(&format!("tx vc707 {frame} --unshaped -o frames.csv"));
    let level =
        |line: &str| line.parse().ok().map(|value: f64| (1.5 * (value + 1.0)).round() as u8);
    let levels = Vec::from_iter(sandbox.read("frames.csv").lines().filter_map(level));
    sandbox.write("capture.csv", lines(received(&levels, &[(3, 0.1), (120, 0.25)], 0.02)));

    let decode = format!("decode vc707 capture.csv {frame} {PLACED}");
    let report = sandbox.json(&decode);
    assert_eq!(report["equalizer"]["positions"], json!([0, 3, 120]));
    assert_eq!(report["bit_errors"], 0);
    warning(&sandbox.json(&format!("{decode} --as-built")), "here the taps are consecutive");
}

#[test]
fn precoding_cuts_a_dfe_s_bursts_to_two_symbols() {
    let data = random_levels(4, 200_000, 2);
    let dfe = format!("decode vc707 {FILES} --set equalizer.feedback_taps=1");
    let bursts = |line: &[u8], keys: &str| {
        let report =
            bench(&received(line, &[(1, 0.9)], 0.105), &data).json(&format!("{dfe} {keys}"));
        let bins = report["error_bursts"]["histogram"].as_array().unwrap().clone();
        let long = bins.iter().filter(|bin| bin["length"].as_u64() > Some(2));
        let long: u64 = long.map(|bin| bin["count"].as_u64().unwrap()).sum();
        (long as f64 / report["error_bursts"]["count"].as_f64().unwrap(), ber(&report))
    };
    let plain = bursts(&data, "--samples-per-symbol 1");
    let coded = bursts(&precoded(&data, 1), PRECODED);
    assert!(plain.0 > 0.3 && coded.0 < 0.01 && coded.1 > 5e-4, "{plain:?}, {coded:?}");
}

#[test]
fn a_precoded_capture_is_scored_on_its_data_from_any_state_polarity_and_reference() {
    let pairs = prbs15(2 * 30_000);
    let data = Vec::from_iter(
        pairs.chunks(2).map(|bits| [0, 1, 3, 2][usize::from(2 * bits[0] + bits[1])]),
    );
    for (state, sign) in [(3, 1.0), (2, -1.0)] {
        let line = precoded(&data, state);
        let capture = Vec::from_iter(received(&line, &[(1, 0.2)], 0.03).iter().map(|it| sign * it));
        let sandbox = bench(&capture, &data);
        sandbox.write("line.csv", lines(&line));
        for flags in [
            "--reference sent.csv --train 3000",
            "--reference line.csv --train 3000",
            "--reference prbs15 --train 3000",
            "--reference sent.csv --as-built --set framing=continuous",
            "--set framing=continuous --set pattern=prbs15",
        ] {
            let report = sandbox.json(&format!("decode vc707 capture.csv {PRECODED} {flags}"));
            assert_eq!(
                (&report["bit_errors"], report["polarity"].as_f64()),
                (&json!(0), Some(sign)),
                "{flags}"
            );
            assert!(
                report["bits"].as_u64() > Some(20_000) && report["snr_db"].as_f64() > Some(25.0),
                "{report:#}"
            );
        }
    }
}

#[test]
fn the_ratios_of_precoded_bits_have_the_signs_of_those_bits() {
    let data = random_levels(4, 5000, 4);
    let sandbox = bench(&received(&precoded(&data, 0), &[], 0.05), &data);
    sandbox.run(&format!("decode vc707 {FILES} {PRECODED} -o out"));
    let bits = Vec::from_iter(sandbox.read("out/bits.txt").chars().filter(char::is_ascii_digit));
    let file = std::fs::read(sandbox.path("out/llr.npy")).unwrap();
    let llrs =
        file[file.len() - 4 * bits.len()..].as_chunks().0.iter().map(|&it| f32::from_le_bytes(it));
    // The first symbol's data needs the level before it.
    assert!(llrs.zip(bits).skip(2).all(|(llr, bit)| llr != 0.0 && (llr < 0.0) == (bit == '1')));
}

/// The reports on the measured PON capture with 6 placed taps, and with 48 and MLSE.
fn pon(engine: &str) -> Option<[(Value, String); 2]> {
    let sandbox = Sandbox::new();
    sandbox.fetch(PON)?;
    let decode = format!(
        "decode offline {PON} --variable rxSamples --samples-per-symbol 2 --reference {PON} \
         --reference-variable txSymbols --train 10000 --set equalizer.positions=auto {engine}"
    );
    Some(["6 --set equalizer.feedback_taps=0", "48 --set detector=mlse"].map(|keys| {
        let report = sandbox.json(&format!("{decode} --set equalizer.taps={keys}"));
        (report, if engine.is_empty() { String::new() } else { sandbox.read("out/bits.txt") })
    }))
}

#[test]
fn few_placed_taps_and_mlse_beat_many_consecutive_ones_on_a_measured_capture() {
    let Some([(few, _), (most, _)]) = pon("") else { return };
    assert!(ber(&few) <= 6.0e-3 && ber(&most) <= 4.3e-3, "{} and {}", ber(&few), ber(&most));
    assert_unwarned(&most);
}

#[test]
#[ignore = "simulates 48 taps and MLSE"]
fn the_verilog_gives_the_same_bits_on_that_capture() {
    let [model, rtl] = ["model", "rtl"].map(|engine| pon(&format!("--engine {engine} -o out")));
    let bits = |runs: Option<[(Value, String); 2]>| runs.map(|runs| runs.map(|(_, bits)| bits));
    assert!(bits(model) == bits(rtl));
}
