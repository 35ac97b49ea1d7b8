//! From a capture to a design: `taps.yaml`, `channel.yaml`, and why no frame was found.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use super::{FILES, OOK, PON, UNDERWATER, bench, lines, random_levels, with_measured};
use crate::sandbox::Sandbox;

const DESIGN: &str = "vc707 --set adc.samples_per_symbol=2 --set equalizer.taps=9 \
    --set frame.length=24000 --set frame.training=4000";

/// An analogue path that shares no code with the simulated channel.
#[derive(Clone, Copy)]
struct Path {
    /// The weights of echoes that are a symbol apart.
    echoes: &'static [f64],
    /// In sixteenths of a symbol.
    delay: usize,
    /// How much faster the scope's clock runs.
    ppm: f64,
    gain: f64,
    /// The deviation of the noise, and the share of each value of it that stays for the next.
    noise: f64,
    colour: f64,
}

impl Path {
    const MILD: Self = Self {
        echoes: &[0.08, 1.0, 0.25],
        delay: 1,
        ppm: 0.0,
        gain: 1.0,
        noise: 0.11,
        colour: 0.0,
    };

    /// Held `amplitudes` through the echoes and two RC low-passes, at 2 samples per symbol.
    fn capture(self, amplitudes: &[f64]) -> Vec<f64> {
        let (mut random, mut poles, mut noise) =
            (Xoshiro256PlusPlus::seed_from_u64(3), [0.0; 2], 0.0);
        let sent = [&[0.0; 300], amplitudes, &[0.0; 100]].concat();
        let echoed = sent.windows(self.echoes.len()).map(|run| {
            run.iter().rev().zip(self.echoes).map(|(value, weight)| value * weight).sum::<f64>()
        });
        let low_pass = |value: f64| {
            poles[0] += 0.3 * (value - poles[0]);
            poles[1] += 0.3 * (poles[0] - poles[1]);
            poles[1]
        };
        let fine: Vec<f64> = echoed.flat_map(|value| [value; 16]).map(low_pass).collect();
        let interpolated = |index: usize| {
            let time = self.delay as f64 + 8.0 * index as f64 / (1.0 + 1e-6 * self.ppm);
            let (early, late) = (fine.get(time as usize)?, fine.get(time as usize + 1)?);
            Some(early + time.fract() * (late - early))
        };
        let sample = |value: f64| {
            noise = self.colour * noise + self.noise * random.sample::<f64, _>(StandardNormal);
            self.gain * (value + noise) + 0.3
        };
        (0..).map_while(interpolated).map(sample).collect()
    }

    /// So many frames of `design` as `capture.csv`, and a frame past its header as `sent.csv`.
    fn frames(self, design: &str, count: usize) -> Sandbox {
        let sandbox = Sandbox::without_tools();
        sandbox.run(&format!("tx {design} -o frame.csv --unshaped"));
        let frame: Vec<f64> =
            sandbox.read("frame.csv").lines().map(|it| it.parse().unwrap()).collect();
        sandbox.write("capture.csv", lines(self.capture(&frame.repeat(count))));
        sandbox.write("sent.csv", lines(&frame[256..]));
        sandbox
    }
}

#[track_caller]
fn assert_within_twice(found: &Value, due: &Value, meaning: &str) {
    assert!(due["bit_errors"].as_u64().unwrap() > 100, "{meaning}: too few errors in {due:#}");
    let [found, due] = [found, due].map(|report| report["ber"].as_f64().unwrap());
    assert!((0.5..2.0).contains(&(found / due)), "{meaning}: {found:e}, against {due:e}");
}

/// What `ber` gives for the `channel.yaml` that came with `report`.
fn predicted(sandbox: &Sandbox, report: &Value, keys: &str) -> Value {
    let snr = &report["channel_snr_db"];
    let curve = sandbox.json(&format!("ber out/channel.yaml --snr {snr} --symbols 3e5 {keys}"));
    curve["points"][0].clone()
}

fn assert_frozen_taps_hold(sandbox: &Sandbox, design: &str, capture: &str, reference: &str) {
    let adaptive = sandbox.json(&format!("decode {design} {capture} -o own"));
    sandbox.run(&format!("decode {design} {capture} --reference {reference} -o referenced"));
    for folder in ["own", "referenced"] {
        let command = format!("decode {folder}/taps.yaml {capture} --set equalizer.adaptive=false");
        assert_within_twice(&sandbox.json(&command), &adaptive, &format!("{folder}, {design}"));
    }
}

#[test]
fn frozen_taps_work_behind_the_hardware_s_own_header() {
    let feedback = "--set equalizer.taps_per_symbol=2 --set equalizer.feedback_taps=1";
    let inverted = Path { echoes: &[1.0, 0.5], gain: -3.0, noise: 0.14, ..Path::MILD };
    for (keys, path) in [("", Path { delay: 3, noise: 0.13, ..Path::MILD }), (feedback, inverted)] {
        let design = format!("{DESIGN} {keys}");
        assert_frozen_taps_hold(&path.frames(&design, 2), &design, "capture.csv", "sent.csv");
    }
}

#[test]
fn frozen_taps_work_behind_a_timing_loop() {
    let design = format!("{DESIGN} --set timing=tracking");
    for (delay, ppm) in [(0, 0.0), (2, 0.0), (4, 0.0), (6, 0.0), (1, 50.0), (5, -70.0)] {
        let sandbox = Path { delay, ppm, noise: 0.14, ..Path::MILD }.frames(&design, 2);
        assert_frozen_taps_hold(&sandbox, &design, "capture.csv", "sent.csv");
    }
}

#[test]
fn frozen_taps_work_where_the_adc_misses_the_eye_s_centre() {
    let (sandbox, files) = (Sandbox::new(), ["made/frames_flat.npy", "made/frames_sent.npy"]);
    let Some(()) = files.iter().try_for_each(|file| sandbox.fetch(file)) else { return };
    let design = "vc707 --set adc.samples_per_symbol=2 --set equalizer.taps=9";
    assert_frozen_taps_hold(&sandbox, design, files[0], files[1]);
}

#[test]
fn the_fitted_channel_predicts_this_design_and_another_in_coloured_noise() {
    let sent = random_levels(4, 30_000, 1);
    let amplitudes: Vec<f64> = sent.iter().map(|&level| f64::from(level) / 1.5 - 1.0).collect();
    let path = Path { noise: 0.1, colour: 0.7, gain: -1.0, ..Path::MILD };
    let sandbox = bench(&path.capture(&amplitudes), &sent);
    let report = sandbox.json(&format!("decode {DESIGN} {FILES} -o out"));
    assert_within_twice(&predicted(&sandbox, &report, ""), &report, "the same design");

    assert_eq!(sandbox.json(&format!("decode {DESIGN} {FILES}")), report);

    // The truth for another design is what it makes of its own frames on the same path.
    let printed = sandbox.run("ber out/channel.yaml --snr 20 --symbols 1000").stdout;
    assert!(printed.contains(" values]") && printed.len() < 2000, "{printed}");

    let short = "--set equalizer.taps=2";
    let other = path.frames(DESIGN, 2).json(&format!("decode {DESIGN} {short} capture.csv"));
    assert!(other["ber"].as_f64().unwrap() > 4.0 * report["ber"].as_f64().unwrap());
    assert_within_twice(&predicted(&sandbox, &report, short), &other, "two taps");
}

#[test]
fn the_fitted_channel_of_a_drifting_capture_has_its_clock() {
    let sandbox = Path { ppm: 80.0, noise: 0.14, ..Path::MILD }.frames(DESIGN, 1);
    let design = "offline --set equalizer.taps=9 --samples-per-symbol 2";
    let report = sandbox.json(&format!("decode {design} capture.csv --reference sent.csv -o out"));
    assert_within_twice(&predicted(&sandbox, &report, ""), &report, "80 ppm");
    let channel = sandbox.read("out/channel.yaml");
    let ppm = channel.lines().find_map(|line| line.trim().strip_prefix("clock_offset_ppm: "));
    assert!((ppm.unwrap().parse::<f64>().unwrap() - 80.0).abs() < 2.0, "{ppm:?}");
}

fn assert_measured_capture_is_predicted(arguments: &str) {
    let Some(sandbox) = with_measured(arguments) else { return };
    let report = sandbox.json(&format!("decode offline {arguments} --train 10000 -o out"));
    assert_within_twice(&predicted(&sandbox, &report, ""), &report, arguments);
}

#[test]
fn the_fitted_channel_predicts_a_measured_capture() {
    assert_measured_capture_is_predicted(PON);
}

#[test]
#[ignore = "rehearses trainings of up to 640,000 symbols"]
fn the_fitted_channel_predicts_the_other_measured_captures() {
    let keys = |capture: &str| capture.split(" --set").next().unwrap().to_owned();
    let linear = "--set equalizer.feedback_taps=0 --set equalizer.taps_per_symbol=1";
    for taps in [16, 32] {
        for capture in [PON, OOK].map(keys) {
            assert_measured_capture_is_predicted(&format!(
                "{capture} {linear} --set equalizer.taps={taps}"
            ));
        }
    }
    let one_tap = "--set equalizer.taps=1 --set adc.bits=4";
    assert_measured_capture_is_predicted(&format!("{} {linear} {one_tap}", keys(UNDERWATER)));
}

#[test]
fn a_pattern_that_repeats_at_once_gives_no_channel() {
    let sent = random_levels(2, 15, 4);
    let capture: Vec<f64> = sent.repeat(500).into_iter().map(f64::from).collect();
    let sandbox = bench(&capture, &sent);
    let report = sandbox.json(&format!("decode offline {FILES} --samples-per-symbol 1 -o out"));
    assert!(report["channel_snr_db"].is_null() && !sandbox.path("out/channel.yaml").exists());
    assert!(sandbox.read("out/taps.yaml").contains("software picked"));
}

#[test]
fn a_missing_header_is_blamed_on_its_cause() {
    let design =
        format!("{DESIGN} --set levels=2 --set equalizer.feedback_taps=5 --set equalizer.taps=16");
    let path = Path { echoes: &[1.0, 0.9, 0.8, 0.7], noise: 0.02, ..Path::MILD };
    let sandbox = path.frames(&design, 2);
    let failure = |keys: &str| {
        let report = sandbox.exits(1, &format!("decode {design} capture.csv {keys} --json")).json();
        format!("{} {}", report["error"], report["help"])
    };
    let hidden = failure("");
    assert!(hidden.contains("hide a header") && !hidden.contains("--samples-per"), "{hidden}");
    assert!(failure("--set frame.header=1024").contains("without this design's header"));
    assert!(failure("--set frame.prbs=31 --samples-per-symbol 2").contains("holds none of"));
    let misread = failure("--samples-per-symbol 2.1 --as-built");
    assert!(misread.contains("give --samples-per-symbol 2.0000"), "{misread}");

    let advice = hidden.split("--set ").nth(1).unwrap().split(',').next().unwrap();
    let design = format!("{design} --set {advice}");
    let cured = path.frames(&design, 2).json(&format!("decode {design} capture.csv"));
    assert!(cured["bits_lost"] == 0 && cured["errors_by_frame"][1].is_object(), "{cured:#}");
}

#[test]
fn a_header_just_before_the_reference_does_not_restart_a_wide_receiver() {
    let design = format!("{DESIGN} --set lanes=64 --set equalizer.step=0.0005");
    let sandbox = Path { noise: 0.02, ..Path::MILD }.frames(&design, 1);
    let report = sandbox.json(&format!("decode {design} capture.csv --reference sent.csv"));
    assert_eq!(report["bit_errors"], 0, "{report:#}");
}
