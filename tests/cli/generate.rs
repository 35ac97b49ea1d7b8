//! `generate`: its folder, its manifest, and the effect of each design key.

use serde_json::{Value, json};

use crate::sandbox::{SMALL, Sandbox, code_of};

/// Each key that shapes the hardware, with a value that is not its default.
const HARDWARE_KEYS: [(&str, &str); 39] = [
    ("framing", "continuous"),
    ("soft_output", "true"),
    ("fec", "rs255"),
    ("equalizer.update", "sign_error"),
    ("equalizer.update_lanes", "2"),
    ("equalizer.structure", "fast"),
    ("registers.enabled", "true"),
    ("timing", "tracking"),
    ("pulse", "nyquist"),
    ("shaper.rolloff", "0.2"),
    ("shaper.span", "8"),
    ("shaper.samples_per_symbol", "5/4"),
    ("shaper.dac_bits", "8"),
    ("name", "lab"),
    ("lanes", "5"),
    ("levels", "8"),
    ("precision", "14"),
    ("adc.bits", "8"),
    ("adc.samples_per_symbol", "2"),
    ("frame.length", "70000"),
    ("frame.header", "64"),
    ("frame.guard", "200"),
    ("frame.training", "4000"),
    ("frame.prbs", "15"),
    ("equalizer.taps", "3"),
    ("equalizer.cursor", "2"),
    ("equalizer.step", "0.001"),
    ("equalizer.taps_per_symbol", "2"),
    ("equalizer.feedback_taps", "1"),
    ("equalizer.training_step", "0.008"),
    ("equalizer.bias", "false"),
    ("equalizer.volterra", "[[0,1]]"),
    ("equalizer.adaptive", "false"),
    ("equalizer.start", "{\"taps\":[0,1,-0.2,0]}"),
    ("frame.reference_port", "true"),
    ("equalizer.positions", "[-1,0,1,40]"),
    ("equalizer.levels", "adaptive"),
    ("detector", "mlse"),
    ("precoding", "true"),
];

/// Keys that this design cannot have.
const FIXED_KEYS: [(&str, &str); 3] =
    [("version", "2"), ("fec_interleave", "2"), ("feedback", "{\"rounds\":2}")];

/// The receiver's Verilog without its comments, which repeat the design whatever the logic is.
fn logic(overrides: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("generate vc707 -o out {overrides}"));
    sandbox.tree("out/rtl").values().flat_map(|file| file.lines().map(code_of)).collect()
}

#[test]
fn it_needs_no_outside_tool_and_the_manifest_describes_the_folder() {
    let sandbox = Sandbox::without_tools();
    let manifest = sandbox.json("generate vc707 -o out");
    assert_eq!(manifest, sandbox.read("out/manifest.json").parse::<Value>().unwrap());
    assert_eq!(manifest["top"], "deeplane_rx");
    assert_eq!(manifest["output_slots"], 8);
    assert!(!manifest["design"].to_string().contains("auto"));

    assert_eq!(manifest["transmitter"]["top"], "deeplane_tx");
    let lists =
        [&manifest, &manifest["transmitter"]].map(|core| [&core["files"], &core["bench_files"]]);
    let listed = lists.into_iter().flatten().chain([&manifest["project_files"]]);
    let listed = listed.flat_map(|list| list.as_array().unwrap());
    let mut listed: Vec<&str> = listed.map(|file| file.as_str().unwrap()).collect();
    listed.extend([".deeplane-files.json", "manifest.json"]);
    listed.sort_unstable();
    assert_eq!(sandbox.tree("out").keys().collect::<Vec<_>>(), listed);

    for (name, direction, width) in [
        ("clk", "input", 1),
        ("rst", "input", 1),
        ("s_axis_tdata", "input", 8 * 4 * 10),
        ("s_axis_tvalid", "input", 1),
        ("m_axis_tdata", "output", 8 * 2),
        ("m_axis_tvalid", "output", 1),
        ("m_axis_tuser", "output", 8),
        ("m_axis_tlast", "output", 1),
        ("error_count", "output", 64),
    ] {
        let port = json!({ "name": name, "direction": direction, "width": width });
        assert!(manifest["ports"].as_array().unwrap().contains(&port), "no {port}");
    }
}

#[test]
fn each_hardware_key_changes_the_logic() {
    let default = logic("");
    for (key, value) in HARDWARE_KEYS {
        assert!(logic(&format!("--set {key}={value}")) != default, "{key} has no effect");
    }
}

#[test]
fn the_clock_changes_the_rate_and_the_latency_in_time() {
    let manifest = Sandbox::new().json("generate vc707 -o out --set clock_mhz=250");
    assert_eq!(manifest["line_rate_gbps"], 4.0);
    assert_eq!(manifest["latency_ns"], 4.0 * manifest["latency_cycles"].as_f64().unwrap());
}

#[test]
fn what_cannot_be_built_is_refused_and_not_ignored() {
    for (key, value) in FIXED_KEYS {
        let generate = format!("generate vc707 -o out --set {key}={value}");
        Sandbox::new().exits(2, &generate).complains_of(&format!("× {key}: "));
    }
}

#[test]
fn no_key_escapes_these_tests() {
    let manifest = Sandbox::new().json("generate vc707 -o out");
    let mut keys = Vec::new();
    for (key, value) in manifest["design"].as_object().unwrap() {
        match value.as_object() {
            Some(section) => keys.extend(section.keys().map(|inner| format!("{key}.{inner}"))),
            None => keys.push(key.clone()),
        }
    }
    let tested_below = [
        "core",
        "clock_mhz",
        "registers.snapshot_words",
        "board.kind",
        "board.baud",
        "board.check_ids",
        "mlse.memory",
        // Only bursts have it: `bursts` tests it.
        "bursts.keep_taps",
        // It changes no logic: `decode::detectors` tests it.
        "equalizer.span",
        // It matters only to large designs: `estimate` tests it.
        "device",
    ];
    keys.retain(|key| !tested_below.contains(&key.as_str()));
    keys.retain(|key| !HARDWARE_KEYS.iter().chain(&FIXED_KEYS).any(|(tested, _)| tested == key));
    assert!(keys.is_empty(), "untested: {keys:?}");
}

#[test]
fn each_key_of_the_timing_loop_changes_it() {
    let tracked = |key: &str| logic(&format!("--set timing=tracking --set tracking.{key}"));
    let usual = tracked("bandwidth=auto");
    assert_ne!(tracked("bandwidth=1e-4"), usual);
    assert_ne!(tracked("detector=mueller_muller"), usual);

    let manifest = Sandbox::new().json("generate vc707 -o out --set timing=tracking");
    assert_eq!(manifest["output_slots"], 9);
    assert_eq!(manifest["design"]["tracking"]["detector"], "gardner");
}

#[test]
fn the_memory_changes_a_viterbi_detector() {
    let mlse = |memory: usize| logic(&format!("--set detector=mlse --set mlse.memory={memory}"));
    assert!(mlse(1) != mlse(2));
}

#[test]
fn the_pattern_changes_a_continuous_receiver() {
    let checking =
        |pattern: &str| logic(&format!("--set framing=continuous --set pattern={pattern}"));
    let usual = checking("auto");
    assert!(checking("prbs31q") == usual);
    assert!(checking("prbs13q") != usual && checking("none") != usual);
}

#[test]
fn each_key_of_the_board_changes_it() {
    let logic = |key: &str| -> String {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("generate vc707-fmc126 -o out --set {key}"));
        let verilog = sandbox.tree("out").into_iter().filter(|(path, _)| path.ends_with(".v"));
        verilog.map(|(_, text)| text.lines().map(code_of).collect::<String>()).collect()
    };
    let usual = logic("lanes=8");
    for key in [
        "board.kind=none",
        "board.baud=921600",
        "board.check_ids=false",
        "registers.snapshot_words=100",
    ] {
        assert!(logic(key) != usual, "{key}");
    }
    for (key, complaint) in [("lanes=4", "32 samples a clock"), ("adc.bits=8", "10 bits")] {
        Sandbox::new()
            .exits(2, &format!("generate vc707-fmc126 -o out --set {key}"))
            .complains_of(complaint);
    }
}

/// Each tool takes a comment for a directive by its first word.
#[test]
fn no_comment_begins_with_the_name() {
    let sandbox = Sandbox::without_tools();
    let small_dmt = "dmt-trellis --set dmt.fft=128 --set dmt.prefix=16 --set dmt.subcarriers=32";
    for design in ["vc707-fmc126 --set fec=rs255", "feedback", small_dmt] {
        sandbox.run(&format!("generate {design} --set name=synthesis -o out"));
        for (file, text) in sandbox.tree("out") {
            let comments = ["//", "/*", "(*", "#"].iter().flat_map(|mark| text.split(mark).skip(1));
            let mut words = comments.filter_map(|comment| comment.split_whitespace().next());
            let directive = words.find(|word| word.to_lowercase().starts_with("synthesis"));
            assert!(directive.is_none() || file.ends_with(".md"), "{directive:?} in {file}");
        }
    }
}

#[test]
fn a_name_that_is_a_tool_s_keyword_lints_and_simulates() {
    for name in ["verilator", "synopsys"] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!(
            "generate {SMALL} --set registers.enabled=true --set name={name} -o out"
        ));
        sandbox.lint("out");
        sandbox.run_benches("out");
    }
}
