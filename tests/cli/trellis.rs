//! Trellis shaping, in the DMT modem and in its study.

use crate::measure::{number, set};
use crate::sandbox::Sandbox;

const SMALL: &str = "dmt-trellis --set lanes=4 --set dmt.fft=128 --set dmt.prefix=8 \
    --set dmt.subcarriers=40 --set dmt.symbols=8";

#[test]
fn payloads_come_back_whole_through_a_waveform() {
    let sandbox = Sandbox::without_tools();
    let data: String = (0..9000_u64).map(|at| format!("{}\n", at.pow(3) % 1009 % 2)).collect();
    sandbox.write("data.txt", &data);
    for (window, qam) in [(1, 4), (8, 64), (16, 16), (100, 256), (256, 16)] {
        let keys = format!("dmt.trellis_window={window} dmt.qam={qam} dmt.symbols=4");
        let design = format!("dmt-trellis{}", set(&keys));
        sandbox.run(&format!("tx {design} --data data.txt -o sent.csv"));
        let found = sandbox.json(&format!("decode {design} sent.csv --reference data.txt -o out"));
        assert_eq!([&found["bit_errors"], &found["payload_errors"]], [0, 0], "{keys}");
        assert!(sandbox.read("out/bits.txt").starts_with(&data), "{keys}");
    }
}

#[test]
fn the_verilog_is_lint_clean_and_passes_its_benches() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json(&format!("generate {SMALL} -o out"));
    assert_eq!(manifest["payload_bits"], 8 * (4 * 40 - 5));
    assert_eq!(manifest["trellis"]["shaper"]["top"], "deeplane_trellis_shaper");
    sandbox.lint("out");
    sandbox.run_benches("out");
}

#[test]
fn the_co_simulation_counts_the_shapers_clocks_and_finds_a_fault_in_it() {
    let (sandbox, run) = (Sandbox::new(), format!("cosim {SMALL} --simulator icarus --frames 1"));
    sandbox.run(&format!("generate {SMALL} -o out"));
    let report = sandbox.json(&format!("{run} --rtl out"));
    assert_eq!([&report["mismatches"], &report["shaper_symbol_cycles"]], [0, 5 * 22]);
    sandbox.edit_verilog(
        "out/rtl/deeplane_trellis_shaper.v",
        " < total_q11[state]",
        " > total_q11[state]",
    );
    sandbox.exits(1, &format!("{run} --rtl out")).complains_of("deeplane_trellis_shaper");
}

#[test]
#[ignore = "compiles a 1,024-point FFT twice"]
fn the_preset_is_bit_exact() {
    let report = Sandbox::new().json("cosim dmt-trellis --frames 1");
    assert_eq!([&report["mismatches"], &report["shaper_symbol_cycles"]], [0, 704]);
}

#[test]
fn what_cannot_be_shaped_is_refused() {
    let sandbox = Sandbox::without_tools();
    for (keys, words) in [
        ("dmt.subcarriers=250", "set dmt.subcarriers to 248"),
        ("dmt.subcarriers=24", "set dmt.subcarriers to 32"),
        ("dmt.precoder=dft", "set dmt.precoder"),
        ("dmt.loading=uniform", "dmt.loading to none"),
        ("dmt.trellis_window=257", "256"),
    ] {
        sandbox.exits(2, &format!("generate dmt-trellis{} -o out", set(keys))).complains_of(words);
    }
    sandbox.exits(2, "synth vc707 --trellis-shaper").complains_of("dmt.trellis_window");
    sandbox.exits(2, "study trellis-shaping --set spans=0").complains_of("spans");
}

#[test]
fn the_full_window_flattens_the_envelope_most_and_a_short_one_for_longest() {
    let keys = set("window=256 spans=1 symbols=16 steps=2");
    let study = Sandbox::without_tools().json(&format!("study trellis-shaping{keys} -o out"));
    assert!(number(&study["papr_db"]["unshaped"]) - number(&study["papr_db"]["shaped"]) >= 1.0);
    assert!(number(&study["order_at_0_km"][0]) >= 128.0);
    assert!(number(&study["order_at_1600_km"][0]) <= 16.0);
    let [low, high] = [0, 1].map(|end| number(&study["q_gain_interval_db"][end]));
    assert!(0.0 < low && low < number(&study["q_gain_db"]) && number(&study["q_gain_db"]) < high);
    let multiplies = |index: usize| number(&study["windows"][index]["multiplies"]);
    assert_eq!(study["windows"][2]["window"], 16);
    assert!((1.0 - multiplies(2) / multiplies(6) - 0.879).abs() < 0.005);
}
