//! `cosim`: that it passes on the generated Verilog, and fails on any other.

use crate::sandbox::{SMALL, Sandbox};

#[test]
fn vc707_is_bit_exact_over_two_full_frames_and_has_the_latency_of_its_manifest() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json("generate vc707 -o out");
    let report = sandbox.json("cosim vc707");

    assert_eq!(report["simulator"], "verilator");
    assert_eq!(report["mismatches"], 0);
    assert!(report["cycles"].as_u64().unwrap() > 2 * 80_000 / 8);
    assert_eq!(report["frames"], 2);
    assert_eq!(report["bits"], 2 * 2 * (80_000 - 128 - 128 - 8_000));
    assert_eq!(report["bit_errors"], 0);
    for (key, most) in [("latency_cycles", 10), ("counter_latency_cycles", 15)] {
        assert!(report[key].as_u64().unwrap() <= most, "{key} is {}", report[key]);
        assert_eq!(report[key], manifest[key], "{key}");
    }
}

#[test]
fn icarus_agrees_on_short_frames() {
    let report = Sandbox::new().json(
        "cosim vc707 --simulator icarus --frames 3 --set frame.length=2000 --set frame.training=1000",
    );
    assert_eq!(report["simulator"], "icarus");
    assert_eq!(report["mismatches"], 0);
    assert_eq!(report["frames"], 3);
    assert_eq!(report["bits"], 3 * 2 * (2_000 - 128 - 128 - 1_000));
    assert_eq!(report["bit_errors"], 0);
}

#[test]
fn one_changed_operator_fails_and_the_first_mismatch_is_named() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("generate {SMALL} -o out"));
    let cosim = |simulator| format!("cosim {SMALL} --rtl out --simulator {simulator}");
    assert!(sandbox.run(&cosim("icarus")).stdout.starts_with("PASS"));

    sandbox.edit_verilog("out/rtl/deeplane_pfir_lane.v", "] + ", "] - ");
    assert!(sandbox.exits(1, &cosim("icarus")).stdout.starts_with("FAIL"));
    let [by_verilator, by_icarus] = ["verilator", "icarus"].map(|simulator| {
        let printed = sandbox.exits(1, &(cosim(simulator) + " --json"));
        let report = printed.json();
        let first = &report["first_mismatch"];
        let [clock, lane, model, verilog] =
            ["clock", "lane", "model", "verilog"].map(|key| first[key].as_i64().unwrap());
        let signal = first["signal"].as_str().unwrap();
        assert_ne!(model, verilog);
        printed.complains_of(&format!(
            "clock {clock}, {signal} lane {lane}: the model gives {model}, the Verilog {verilog}"
        ));
        (report["mismatches"].as_u64().unwrap(), first.clone())
    });
    assert_eq!(by_verilator, by_icarus);
}

#[test]
fn a_mismatch_in_one_lane_is_laid_at_that_lane() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("generate {SMALL} -o out"));
    let (right, wrong) = (
        "<= decisions_q0[lane] ^ ",
        "<= lane == 1 && &decisions_q0[1] ? 2'd3 : decisions_q0[lane] ^ ",
    );
    sandbox.edit_verilog("out/rtl/deeplane_demapper.v", right, wrong);
    let cosim = format!("cosim {SMALL} --rtl out --simulator icarus --frames 1 --trace wave.vcd");
    // The top level's Gray code is 10.
    sandbox.exits(1, &cosim).complains_of("m_axis_tdata lane 1: the model gives 2, the Verilog 3");
    assert!(sandbox.path("wave.vcd").exists(), "a failed check is what a trace is for");
}

#[test]
fn both_simulators_trace_the_inner_signals_and_replace_only_a_trace() {
    let sandbox = Sandbox::new();
    let cosim = format!("cosim {SMALL} --frames 1 --trace wave.vcd --simulator");
    sandbox.write("wave.vcd", "$date mine $end\n");
    sandbox.exits(2, &format!("{cosim} icarus")).complains_of("will not overwrite wave.vcd");
    assert_eq!(sandbox.read("wave.vcd"), "$date mine $end\n");

    for (arguments, writer) in [("icarus --force", "Icarus"), ("verilator", "Verilated")] {
        let cycles = sandbox.json(&format!("{cosim} {arguments}"))["cycles"].as_u64().unwrap();
        let trace = sandbox.read("wave.vcd");
        let (declarations, changes) = trace.split_once("$enddefinitions").unwrap();
        for word in [
            writer,
            "m_axis_tdata",
            "module u_equalizer",
            "error_q4[1]",
            "level_q2[1]",
            "term_q1[2]",
        ] {
            assert!(declarations.contains(word), "no {word} in the trace of {arguments}");
        }
        assert!(changes.matches("\n#").count() as u64 >= cycles);
    }
}

#[test]
fn what_cannot_be_simulated_is_bad_input() {
    let sandbox = Sandbox::without_tools();
    sandbox.exits(2, &format!("cosim {SMALL}")).complains_of("verilator");
    sandbox.exits(2, &format!("cosim {SMALL} --simulator icarus")).complains_of("iverilog");
    sandbox.exits(2, &format!("cosim {SMALL} --rtl nowhere")).complains_of("cannot read nowhere");
    sandbox.exits(2, "cosim vc707 --frames 100000").complains_of("lower --frames");
    sandbox.exits(2, "cosim vc707 --frames 0").complains_of("--frames");
}

#[test]
fn both_ends_of_a_nyquist_link_carry_the_payload_and_the_report_is_written() {
    let sandbox = Sandbox::new();
    let link = "owc-20g --set lanes=10 --set frame.length=6000 --set frame.training=4000";
    let result = sandbox.json(&format!("cosim {link} --set adc.samples_per_symbol=6/5 -o out"));
    assert_eq!([&result["mismatches"], &result["bit_errors"], &result["frames"]], [0, 0, 2]);
    assert!(sandbox.read("out/report.html").matches("<svg").count() >= 5);
}

#[test]
fn the_channel_and_the_snr_reach_the_verilog() {
    let short = "cosim vc707 --simulator icarus --frames 1 --set frame.length=3000 --set frame.training=1000";
    let result = Sandbox::new().json(&format!("{short} --set channel.swing=-0.3 --snr 14"));
    assert_eq!(result["mismatches"], 0);
    assert!((5..100).contains(&result["bit_errors"].as_u64().unwrap()), "{result}");
}
