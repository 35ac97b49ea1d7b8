//! `core: feedback` and its study.

use serde_json::Value;

use crate::measure::{assert_near, crossing, number, set};
use crate::sandbox::{Sandbox, assert_same};

fn study(settings: &str) -> Value {
    Sandbox::without_tools().json(&format!("study feedback --set symbols=1000{}", set(settings)))
}

#[test]
fn the_study_gives_the_published_figures() {
    for (qam, gains) in [(4, [6.20, 9.07, 10.29, 10.96]), (16, [6.33, 9.62, 10.78, 11.36])] {
        let study = study(&format!("qam={qam}"));
        assert_near(&study["net_coding_gain_db"], gains[3], 0.05);
        assert_near(&study["repetition_snr_db"], 21.02, 0.05);
        for (round, snr_db) in [15.0, 30.27, 45.41, 60.54].into_iter().enumerate() {
            assert_near(&study["by_rounds"][round]["output_snr_db"], snr_db, 0.05);
            assert_near(&study["by_rounds"][round]["net_coding_gain_db"], gains[round], 0.05);
        }
    }
    assert_near(&study("feedback_noise=1e-3")["output_snr_db"], 48.22, 0.05);
    assert_near(&study("feedback_noise=1e-2")["output_snr_db"], 39.66, 0.05);
}

#[test]
fn its_simulation_matches_the_closed_form_within_the_budget_of_power() {
    for settings in [
        "rounds=1",
        "snr_db=-10 rounds=2",
        "snr_db=60 rounds=4 qam=16",
        "snr_db=3 rounds=3 feedback_noise=5",
        "snr_db=25 rounds=6 feedback_noise=1e-4",
    ] {
        let study = study(settings);
        assert_near(&study["simulated_snr_db"], number(&study["output_snr_db"]), 0.05);
        assert_near(&study["mean_power"], 1.0, 0.01);
    }
}

#[test]
fn both_cores_are_bit_exact_in_a_loop_of_one_kilometre() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json("generate feedback -o out");
    let report = sandbox.json("cosim feedback --rtl out --snr 6");
    assert_eq!(report["mismatches"], 0);
    assert!(number(&report["bits"]) > 50_000.0);
    assert_eq!(report["link_latency_cycles"], manifest["link_latency_cycles"]);
    assert!(number(&manifest["round_trip_cycles"]) > 1530.0);
    sandbox.lint("out");
}

#[test]
fn a_noisy_return_path_is_bit_exact_and_an_edit_is_caught() {
    let sandbox = Sandbox::new();
    let design = "feedback --set fec=none --set lanes=1 --set feedback.rounds=3 --set feedback.qam=16 \
        --set feedback.noise=0.01 --set feedback.fiber_km=0.01";
    sandbox.run(&format!("generate {design} -o out"));
    let cosim = format!("cosim {design} --simulator icarus --frames 1 --rtl out");
    assert_eq!(sandbox.json(&cosim)["bit_errors"], 0);
    sandbox.run_benches("out");
    sandbox.edit_verilog("out/rtl/deeplane_sk_encoder_axis.v", " - ", " + ");
    sandbox.exits(1, &cosim).complains_of("mismatches");
}

#[test]
fn the_model_is_near_floating_point() {
    for (keys, snrs) in [
        ("feedback.rounds=4", "6.4:6.9:0.5"),
        ("feedback.rounds=2 --set feedback.qam=16 --set feedback.noise=0.01", "15:15.8:0.8"),
    ] {
        let [model, reference] = ["model", "reference"].map(|engine| {
            let ber =
                format!("ber feedback --set fec=none --set {keys} --snr {snrs} --symbols 2e6");
            crossing(&Sandbox::without_tools().json(&format!("{ber} --engine {engine}")), 1e-4)
        });
        println!("{keys}: the model needs {model:.3} dB, floating point {reference:.3} dB");
        assert!((model - reference).abs() < 0.2);
    }
}

#[test]
fn shards_merge_and_the_manifest_regenerates_the_folder() {
    let sandbox = Sandbox::without_tools();
    let ber = "ber feedback --snr 4 --symbols 6e5";
    sandbox.run(&format!("{ber} --shard 1/2"));
    sandbox.run(&format!("{ber} --shard 2/2"));
    assert_eq!(sandbox.json("merge ber-shards"), sandbox.json(ber));

    let manifest = sandbox.json("generate feedback -o first --set feedback.fiber_km=0.1");
    sandbox.write("resolved.yaml", manifest["design"].to_string());
    sandbox.run("generate resolved.yaml -o second");
    assert_same(&sandbox.tree("first"), &sandbox.tree("second"), "the manifest gives other files");
}

#[test]
fn what_does_not_apply_is_refused() {
    let sandbox = Sandbox::without_tools();
    for (command, complaint) in [
        (
            "generate feedback -o out --set levels=2",
            "levels: this does not apply to `core: feedback`",
        ),
        ("generate feedback -o out --set channel.offset=0.1", "channel: this does not apply"),
        ("generate feedback -o out --set feedback.rounds=5", "from 1 to 4"),
        ("generate feedback -o out --set lanes=5", "use 8, or set `fec: none`"),
        ("generate feedback -o out --set feedback.fiber_km=50", "use at most 42."),
        ("tx feedback -o frame.csv", "`tx` does not apply"),
        ("ber feedback --power -10", "use --snr"),
        ("study feedback --set rounds=8 --set snr_db=40", "past the 260 dB"),
    ] {
        sandbox.exits(2, command).complains_of(complaint);
    }
}
