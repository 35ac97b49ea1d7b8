//! `core: dmt`, through every command.

use std::f64::consts::PI;

use crate::measure::{assert_near, crossing, number, set};
use crate::sandbox::{Sandbox, assert_same};

/// Short frames on few subcarriers, which are loaded for a profile that falls by 20 dB.
const SMALL: &str = "lanes=4 dmt.fft=64 dmt.prefix=12 dmt.subcarriers=26 dmt.group_size=13 dmt.qam=64 \
    dmt.symbols=40 dmt.loading_groups=4 dmt.profile_db=[28,8]";
const SCHEMES: [&str; 8] = [
    "none",
    "bit_power",
    "per_subcarrier",
    "uniform",
    "grouped",
    "grouped_precoded",
    "grouped_power",
    "grouped_ssad",
];

fn lines<T: std::fmt::Display>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| format!("{value}\n")).collect()
}

/// A waveform file, upside down, `delay` samples late and through a low-pass, with `rate` samples for each.
fn spoiled(file: &str, delay: usize, rate: usize) -> String {
    let sent = file.lines().map(|line| line.parse::<f64>().unwrap());
    let padded: Vec<f64> = [vec![0.0; delay], sent.collect(), vec![0.0; 80]].concat();
    let filtered: Vec<f64> =
        padded.windows(4).map(|it| 0.1 * it[0] + 0.3 * it[1] + 0.5 * it[2] + 0.2 * it[3]).collect();
    let sinc = |time: f64| {
        if time == 0.0 {
            1.0
        } else {
            (PI * time).sin() / (PI * time) * (PI * time / 64.0).cos().powi(2)
        }
    };
    let between = |window: &[f64], step: usize| -> f64 {
        window
            .iter()
            .zip(0..)
            .map(|(value, at)| value * sinc(f64::from(at) - 31.0 - step as f64 / rate as f64))
            .sum()
    };
    let samples =
        filtered.windows(64).flat_map(|window| (0..rate).map(move |step| between(window, step)));
    lines(samples.map(|value| 0.2 - 3.0 * value))
}

#[test]
fn random_payloads_come_back_whole_for_every_precoder_and_scheme() {
    let sandbox = Sandbox::without_tools();
    let bits = |seed: u64| {
        (0..).scan(seed, |state, _: u32| {
            *state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            Some(*state >> 63)
        })
    };
    let cases = ["none", "dft", "oct", "bjorck"]
        .into_iter()
        .flat_map(|precoder| SCHEMES.map(|scheme| (precoder, scheme)));
    for (index, (precoder, scheme)) in cases.enumerate() {
        let design = format!(
            "dmt-bjorck{}",
            set(&format!("{SMALL} dmt.precoder={precoder} dmt.loading={scheme}"))
        );
        let data = lines(bits(index as u64).take(7000));
        sandbox.write("data.txt", &data);
        sandbox.run(&format!("tx {design} --data data.txt -o sent.csv"));
        sandbox.write("capture.csv", spoiled(&sandbox.read("sent.csv"), 40 + 131 * index, 1));
        let engine = ["model", "reference"][index / 3 % 2];
        let found = sandbox.json(&format!(
            "decode {design} capture.csv --reference data.txt --engine {engine} -o out"
        ));
        assert_eq!(
            [&found["bit_errors"], &found["payload_errors"]],
            [0, 0],
            "{precoder}, {scheme}"
        );
        assert!(sandbox.read("out/bits.txt").starts_with(&data), "{precoder}, {scheme}");
    }
}

#[test]
fn the_presets_come_back_whole_from_a_faster_scope() {
    let sandbox = Sandbox::without_tools();
    for preset in ["dmt-bjorck", "dmt-entropy --set dmt.symbols=16"] {
        sandbox.run(&format!("tx {preset} -o sent.csv --payload payload.txt"));
        sandbox.write("capture.csv", spoiled(&sandbox.read("sent.csv"), 777, 2));
        let found =
            sandbox.json(&format!("decode {preset} capture.csv --samples-per-symbol 2 -o out"));
        assert_eq!([&found["frames"], &found["bit_errors"]], [1, 0], "{preset}");
        assert!(sandbox.read("out/bits.txt") == sandbox.read("payload.txt"), "{preset}");
    }
}

#[test]
fn a_measured_profile_loads_the_next_waveform() {
    let (sandbox, design) = (Sandbox::without_tools(), format!("dmt-entropy{}", set(SMALL)));
    sandbox.run(&format!("tx {design} -o sent.csv"));
    let noise = (0..).map(|at: u32| 0.1 * (f64::from(at).powi(2) * 0.731).sin());
    let clean = spoiled(&sandbox.read("sent.csv"), 100, 1);
    sandbox.write(
        "capture.csv",
        lines(clean.lines().zip(noise).map(|(line, noise)| line.parse::<f64>().unwrap() + noise)),
    );
    let measured =
        sandbox.json(&format!("decode {design} capture.csv -o out"))["profile_db"].clone();
    assert!(number(&measured[0]) > number(&measured[25]) + 10.0);

    let manifest =
        sandbox.json(&format!("generate {design} --set dmt.profile_file=out/profile.csv -o first"));
    assert_near(&manifest["design"]["dmt"]["profile_db"][25], number(&measured[25]), 0.006);
    let table = sandbox.read("first/loading.csv");
    let entropy = |row: usize| {
        table.lines().nth(1 + row).unwrap().split(',').nth(5).unwrap().parse::<f64>().unwrap()
    };
    assert!(entropy(0) > entropy(25) + 1.0);
    sandbox.write("resolved.yaml", manifest["design"].to_string());
    sandbox.run("generate resolved.yaml -o second");
    assert_same(&sandbox.tree("first"), &sandbox.tree("second"), "the manifest gives other files");
}

#[test]
fn small_datapaths_are_bit_exact_and_lint_clean() {
    let short = "dmt.training=4 dmt.symbols=3";
    for keys in [
        "lanes=2 dmt.fft=16 dmt.prefix=0 dmt.subcarriers=3 precision=12 dmt.converter_bits=12",
        // Every word holds a whole group.
        "lanes=8 dmt.fft=16 dmt.prefix=0 dmt.subcarriers=6 dmt.group_size=3",
        "lanes=4 dmt.fft=32 dmt.prefix=4 dmt.subcarriers=10 dmt.group_size=5 dmt.qam=64",
        "lanes=16 dmt.fft=32 dmt.prefix=16 dmt.subcarriers=14 dmt.group_size=7 dmt.qam=16 precision=24",
        "lanes=8 dmt.fft=64 dmt.prefix=8 dmt.subcarriers=31 dmt.precoder=none dmt.qam=256 dmt.loading=bit_power dmt.profile_db=[30,0]",
    ] {
        let (sandbox, design) =
            (Sandbox::new(), format!("dmt-bjorck{}", set(&format!("{short} {keys}"))));
        sandbox.run(&format!("generate {design} -o out"));
        sandbox.lint("out");
        let report =
            sandbox.json(&format!("cosim {design} --simulator icarus --frames 1 --snr 50"));
        assert_eq!([&report["mismatches"], &report["frames"]], [0, 1], "{keys}");
        if keys.contains("group_size=5") {
            sandbox.run_benches("out");
            sandbox.edit_verilog(
                "out/rtl/deeplane_one_tap.v",
                "+ $signed({product_ii",
                "- $signed({product_ii",
            );
            sandbox
                .exits(1, &format!("cosim {design} --simulator icarus --rtl out"))
                .complains_of("mismatches");
        }
    }
}

fn check_preset(preset: &str) {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json(&format!("generate {preset} -o out"));
    sandbox.lint("out");
    let report = sandbox.json(&format!("cosim {preset} --frames 1"));
    assert_eq!(report["latency_cycles"], manifest["latency_cycles"]);
    assert!(number(&report["bit_errors"]) < 1e-3 * number(&report["bits"]));
    sandbox.run(&format!("tx {preset} -o sent.npy"));
    assert_eq!(sandbox.json(&format!("decode {preset} sent.npy --engine rtl"))["bit_errors"], 0);
}

#[test]
fn the_bjorck_preset_is_bit_exact() {
    check_preset("dmt-bjorck");
}

#[test]
#[ignore = "compiles a large design"]
fn the_entropy_preset_is_bit_exact() {
    check_preset("dmt-entropy");
}

#[test]
fn the_precoder_maps_to_one_complex_multiply_for_each_output() {
    let keys = "lanes=2 dmt.fft=16 dmt.prefix=2 dmt.subcarriers=7";
    let estimate = Sandbox::new().json(&format!("synth dmt-bjorck --transmitter{}", set(keys)));
    // One output on each clock, and four real multiplies in a complex one.
    assert!((1.0..=4.0).contains(&number(&estimate["blocks"]["bjorck"]["dsps"])));
}

fn needed_snr_db(design: &str, snrs: &str, symbols: &str) -> f64 {
    let curve =
        Sandbox::without_tools().json(&format!("ber {design} --snr {snrs} --symbols {symbols}"));
    let needed = crossing(&curve, 1e-3);
    println!("{design} needs {needed:.3} dB");
    needed
}

/// A low-pass that takes no time to simulate.
const ECHOES: &str = "channel.dac.bandwidth_ghz=0 channel.impulse_response=[1,0.6] channel.delay=5";

#[test]
fn bjorck_beats_plain_dmt_matches_oct_and_is_near_floating_point() {
    let needed =
        |keys: &str, snrs| needed_snr_db(&format!("dmt-bjorck{}{keys}", set(ECHOES)), snrs, "1e6");
    let bjorck = needed("", "10.8:11.8:1");
    assert!((bjorck - needed(" --set dmt.precoder=oct", "10.8:11.8:1")).abs() < 0.1);
    assert!((bjorck - needed(" --engine reference", "10.8:11.8:1")).abs() < 0.2);
    assert!(needed(" --set dmt.precoder=none", "13:15:2") > bjorck + 2.0);
}

#[test]
fn plain_qam_is_near_theory_and_loading_meets_its_target() {
    let flat = "channel.dac.bandwidth_ghz=0 dmt.precoder=none dmt.qam=16";
    assert!((16.54..16.84).contains(&needed_snr_db(
        &format!("dmt-bjorck{}", set(flat)),
        "16.2:17.2:1",
        "3e5"
    )));
    for scheme in &SCHEMES[1..] {
        let keys = set(&format!(
            "{flat} dmt.qam=256 dmt.loading={scheme} dmt.profile_db=[17] dmt.training=128"
        ));
        let curve =
            Sandbox::without_tools().json(&format!("ber dmt-bjorck{keys} --snr 17 --symbols 5e4"));
        assert_near(&curve["points"][0]["ber"], 0.02, 0.002);
    }
}

#[test]
fn bad_designs_and_captures_get_their_cause() {
    let sandbox = Sandbox::without_tools();
    sandbox.write("noise.csv", lines((0..30_000).map(|at| (f64::from(at).powi(2) * 0.731).sin())));
    sandbox.write("blank.csv", "subcarrier,snr_db\n0,\n1,\n2,\n3,\n");
    for (status, command, complaint) in [
        (2, "tx dmt-entropy -o a.csv --set dmt.profile_file=blank.csv", "has no SNRs"),
        (2, "tx dmt-bjorck -o a.csv --set dmt.group_size=21", "use the nearest: 19 or 23"),
        (2, "tx dmt-bjorck -o a.csv --set dmt.group_size=19", "dmt.subcarriers to 95 or 114"),
        (
            2,
            "tx dmt-bjorck -o a.csv --set dmt.subcarriers=125 --set dmt.group_size=5",
            "use fewer lanes",
        ),
        (2, "tx dmt-bjorck -o a.csv --set dmt.prefix=12", "use 16, or fewer lanes"),
        (2, "tx dmt-bjorck -o a.csv --set levels=2", "does not apply to `core: dmt`"),
        (2, "tx dmt-bjorck -o a.csv --data noise.csv", "no bit"),
        (2, "tx dmt-entropy -o a.csv --set dmt.profile_db=[-10]", "no subcarrier can meet"),
        (2, "tx dmt-entropy -o a.csv --set dmt.profile_file=none.csv", "none.csv"),
        (2, "decode dmt-entropy noise.csv", "too short"),
        (1, "decode dmt-bjorck noise.csv", "no training of this design"),
    ] {
        sandbox.exits(status, command).complains_of(complaint);
    }
}
