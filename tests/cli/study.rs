//! The studies of the PAM receiver.

use serde_json::Value;

use crate::sandbox::Sandbox;

#[test]
fn the_published_latencies_stand_beside_ours_for_each_lane_and_tap_count() {
    let sandbox = Sandbox::new();
    let printed = sandbox.run("study latency -o out");
    insta::assert_snapshot!("latency", printed.stdout);
    let study: Value = sandbox.read("out/latency.json").parse().unwrap();
    assert_eq!(study["classical_cycles"], 26_658);
    assert_eq!(study["deep_parallel_cycles"], 35);
    assert_eq!(sandbox.read("out/latency.txt"), printed.stdout);

    let sweeps = ["lanes_sweep", "taps_sweep"].map(|sweep| study[sweep].as_array().unwrap());
    for point in sweeps.into_iter().flatten().chain([&study]) {
        let design =
            format!("--set lanes={} --set equalizer.taps={}", point["lanes"], point["taps"]);
        let manifest = sandbox.json(&format!("generate vc707 -o rtl {design}"));
        for key in ["latency_cycles", "counter_latency_cycles"] {
            assert_eq!(point[key], manifest[key], "{key} with {design}");
        }
    }
}

#[test]
fn the_formulas_follow_each_setting_and_need_no_simulator() {
    let study = Sandbox::without_tools()
        .json("study latency --set lanes=12 --set taps=7 --set header=64 --set frame=1000");
    assert_eq!(study["classical_cycles"], 9 + 3 * 64 + 3 * 7 + 4 + 3 * 917);
    assert_eq!(study["deep_parallel_cycles"], 12 + 3 + 4 + 8);
    assert_eq!(study["latency_cycles"], Value::Null);
    assert!(study["not_counted"].as_str().unwrap().contains("iverilog"));
}

#[test]
fn a_bad_setting_is_named() {
    let sandbox = Sandbox::new();
    sandbox.exits(2, "study latency --set lanes=0").complains_of("× lanes: ");
    sandbox.exits(2, "study latency --set tap=3").complains_of("did you mean `taps`");
}

#[test]
fn each_number_of_levels_stands_beside_its_theory() {
    let study = Sandbox::without_tools().json("study theory --set symbols=200000");
    for (index, theory) in [9.80, 16.54, 22.55].into_iter().enumerate() {
        let figure = |key: &str| study["alphabets"][index][key].as_f64().unwrap();
        assert!((figure("theory_snr_db") - theory).abs() < 0.01);
        assert!((figure("required_snr_db") - theory).abs() < 0.3, "{index}");
    }
}

#[test]
fn each_detector_needs_less_than_the_one_before_and_a_missing_tool_is_named() {
    let study = Sandbox::without_tools()
        .json("study detectors --set bandwidths=[0.28] --set taps=8 --set symbols=150000");
    let snr_db = |at: usize| study["detectors"][at]["required_snr_db"][0].as_f64().unwrap();
    assert!(snr_db(0) > snr_db(1) + 0.5 && snr_db(1) > snr_db(2) + 0.5, "{study:#}");
    assert_eq!(study["detectors"][2]["luts"], Value::Null);
    assert!(study["not_measured"].to_string().contains("yosys"));
}

#[test]
#[ignore = "maps three receivers"]
fn the_costs_of_the_detectors_are_those_that_generate_and_synth_give() {
    let sandbox = Sandbox::new();
    let study = sandbox.json("study detectors --set bandwidths=[0.5] --set lanes=2 --set taps=4");
    let (mlse, design) = (&study["detectors"][2], "vc707 --set lanes=2 --set detector=mlse");
    assert_eq!(
        mlse["latency_cycles"],
        sandbox.json(&format!("generate {design} -o rtl"))["latency_cycles"]
    );
    assert_eq!(mlse["luts"], sandbox.json(&format!("synth {design}"))["luts"]);
}

#[test]
fn a_short_preamble_or_a_coupling_of_the_wrong_corner_fails_after_a_step_in_power() {
    let study = Sandbox::without_tools().json(
        "study burst --set preambles=[272,736] --set steps_db=[0,30] --set corners_mhz=[1] \
         --set bursts=40 --set snr_db=13",
    );
    let ber = |sweep: &str, step: usize, at: usize| study[sweep][step][at]["ber"].as_f64().unwrap();
    assert!(ber("by_preamble", 0, 1).max(ber("by_preamble", 1, 1)) < 3e-4, "{study:#}");
    assert!(ber("by_preamble", 1, 0) > 1e-2 && ber("by_corner", 1, 0) > 1e-2, "{study:#}");
    assert_eq!(study["openings"][1]["bursts_lost"], 0);
}
