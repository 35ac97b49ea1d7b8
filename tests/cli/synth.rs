//! `deeplane synth`.

use std::io::{self, Write};

use serde_json::Value;

use crate::estimate::assert_estimated;
use crate::sandbox::Sandbox;

/// A receiver that Yosys maps in seconds.
const TINY: &str = "vc707 --set lanes=1 --set adc.samples_per_symbol=1 --set equalizer.taps=2 \
    --set frame.header=32";

#[track_caller]
fn assert_blocks_add_up(report: &Value) {
    for key in ["luts", "flip_flops", "dsps", "brams"] {
        let blocks = report["blocks"].as_object().unwrap().values();
        assert_eq!(report[key], blocks.map(|area| area[key].as_u64().unwrap()).sum::<u64>());
    }
}

/// Both ends of `path` must be names in the Verilog that `generate` wrote to `out`.
#[track_caller]
fn assert_named(sandbox: &Sandbox, path: &Value) {
    let verilog: String = sandbox.tree("out/rtl").into_values().collect();
    for end in ["from", "to"] {
        let name = path[end].as_str().unwrap().rsplit('.').next().unwrap();
        let is_port = ["input_ports", "output_ports"].contains(&name);
        let is_declared = match name.split_once('[') {
            // An index must belong to an array: a bit of a plain vector is left out of the name.
            Some((array, _)) => verilog.contains(&format!(" {array} [")),
            None => [";", " = "].iter().any(|end| verilog.contains(&format!(" {name}{end}"))),
        };
        assert!(is_port || is_declared, "{path}");
    }
}

#[test]
fn a_flat_mapping_gives_the_counts_of_yosys_by_block() {
    let sandbox = Sandbox::new();
    let report = sandbox.json(&format!("synth {TINY} -o kept"));
    assert_eq!((&report["top"], &report["mapping"]), (&"deeplane_rx".into(), &"flat".into()));
    assert_eq!(report.get("routed_mhz"), Some(&Value::Null));
    assert_blocks_add_up(&report);
    assert_estimated(TINY, &report);
    assert!(report["blocks"]["equalizer"]["dsps"].as_u64().unwrap() >= 2, "{report}");
    assert!(report["blocks"]["sync"]["luts"].as_u64().unwrap() > 0, "{report}");

    let netlist = sandbox.read("kept/xc7/netlist.v");
    assert_eq!(report["dsps"], netlist.matches(" DSP48E1 ").count());
    assert_eq!(report["flip_flops"], netlist.matches("\n  FD").count());
    let picoseconds = (report["logic_delay_ns"].as_f64().unwrap() * 1000.0).round();
    assert!(sandbox.read("kept/xc7/timing.txt").contains(&format!(" is {picoseconds}:")));
    sandbox.run(&format!("generate {TINY} -o out"));
    assert_named(&sandbox, &report["critical_path"]);
    let text = sandbox.read("kept/synth.txt");
    assert!(["Vivado", "XC7VX485T", "26717"].iter().all(|word| text.contains(word)), "{text}");
}

#[test]
fn a_design_with_registers_lists_its_snapshot_memory_apart() {
    let sandbox = Sandbox::new();
    let design = format!("{TINY} --set registers.enabled=true");
    let report = sandbox.json(&format!("synth {design} --mapping modules"));
    assert_eq!(report["top"], "deeplane_rx_axi");
    assert_eq!(report["mapping"], "modules");
    assert_blocks_add_up(&report);
    assert!(report["brams"].as_u64().unwrap() > 0 && report["blocks"]["equalizer"].is_object());
    assert_eq!(report["snapshot_brams"], report["brams"]);
    assert_estimated(&design, &report);
    sandbox.run(&format!("generate {design} -o out"));
    assert_named(&sandbox, &report["critical_path"]);
}

#[test]
#[ignore = "maps the whole board with Yosys"]
fn the_board_has_an_area_and_a_logic_delay_for_each_clock() {
    let sandbox = Sandbox::new();
    let report = sandbox.json("synth vc707-fmc126 --board -o kept");
    assert_eq!(report["top"], "deeplane_board_top");
    assert_blocks_add_up(&report);
    for block in ["adc", "bringup", "bridge", "loopback", "registers"] {
        assert!(report["blocks"][block]["luts"].as_u64() > Some(0), "{block}: {report}");
    }
    assert_eq!(sandbox.read("kept/xc7/netlist.v").matches(" BUFGCTRL ").count(), 1);

    let others = report["other_clocks"].as_array().unwrap();
    assert_eq!(Vec::from_iter(others.iter().map(|it| &it["name"])), ["sys_clk", "word_clk"]);
    for clock in others.iter().chain([&report]) {
        let path = &clock["critical_path"];
        let share = path["delay_ns"].as_f64().unwrap() * clock["clock_mhz"].as_f64().unwrap() / 1e3;
        assert!((0.2..1.0).contains(&share), "the logic takes {share} of the period: {path}");
        assert!(!path.to_string().contains('$'), "an end has no name: {path}");
    }
}

#[test]
fn only_a_design_with_a_board_has_its_top_level_mapped_and_never_routed() {
    let sandbox = Sandbox::without_tools();
    sandbox.exits(2, "synth vc707 --board").complains_of("the design has no board");
    sandbox.exits(2, "synth vc707-fmc126 --board --route").complains_of("cannot be used with");
    sandbox
        .exits(2, "synth vc707-fmc126 --board --set board.pin_map=absent")
        .complains_of("absent");
}

#[test]
fn a_routed_clock_comes_with_its_path() {
    let sandbox = Sandbox::new();
    let arguments = format!("synth {TINY} --transmitter --route --json");
    let printed = sandbox.attempt(&arguments);
    if printed.stderr.contains("make setup-route") {
        // The harness would swallow `eprintln!` from a test that passes.
        return io::stderr().write_all(b"skipped the test of --route: no nextpnr-ecp5\n").unwrap();
    }
    let report = printed.json();
    assert_eq!(report["top"], "deeplane_tx", "{report}");
    let path = &report["routed"]["critical_path"];
    let period = 1000.0 / report["routed_mhz"].as_f64().unwrap();
    assert!((period - path["delay_ns"].as_f64().unwrap()).abs() < 0.01, "{report}");
    sandbox.run(&format!("generate {TINY} -o out"));
    assert_named(&sandbox, path);
}

/// A router that lacks the static placer, and whose clock depends on the seed alone.
#[cfg(unix)]
const MOCK_ROUTER: &str = r#"#!/bin/sh
while [ $# -gt 0 ]; do
    case $1 in
        --version) exit ;;
        --placer) [ "$2" = heap ] || exit 1 ;;
        --seed) mhz=$(echo 120 110 140 130 100 | cut -d ' ' -f "$2") ;;
        --report) report=$2 ;;
        --log) : > "$2" ;;
    esac
    shift
done
echo '{"fmax": {"clk": {"achieved": '"$mhz"'}}, "critical_paths": [{"from": "posedge clk",
    "to": "posedge clk", "path": [{"type": "clk-to-q", "delay": 1, "to": {"cell": "a"}}]}]}' > "$report"
"#;

#[cfg(unix)]
#[test]
fn routing_reports_the_median_of_five_seeds_whatever_the_clock() {
    let sandbox = Sandbox::new();
    sandbox.write_program("build/route/bin/nextpnr-ecp5", MOCK_ROUTER);
    for clock in [100, 135] {
        let design = format!("dmt-trellis --syndrome-former --set clock_mhz={clock}");
        let report = sandbox.json(&format!("synth {design} --route"));
        assert_eq!(report["routed_mhz"], 120.0);
        assert_eq!(report["routed"]["seed"], 1);
        assert_eq!(report["routed"]["placer"], "heap");
        assert_eq!(
            report["routed"]["mhz_by_seed"],
            Value::from([120.0, 110.0, 140.0, 130.0, 100.0])
        );
    }
}

#[test]
fn a_design_past_the_multipliers_is_refused_before_any_tool_runs() {
    let arguments = "synth vc707 --set lanes=32 --set equalizer.taps=16 --route";
    Sandbox::without_tools().exits(2, arguments).complains_of("the ECP5 has 156");
}

#[cfg(unix)]
#[test]
fn a_missing_tool_is_named_with_its_set_up() {
    let sandbox = Sandbox::without_tools();
    sandbox.exits(2, &format!("synth {TINY}")).complains_of("apt install yosys");
    // A copy, because the program also looks in the checkout that built it.
    let copy = sandbox.path("deeplane");
    let original = env!("CARGO_BIN_EXE_deeplane");
    assert!(std::process::Command::new("cp").arg(original).arg(&copy).status().unwrap().success());
    let printed =
        sandbox.program_exits(2, copy.to_str().unwrap(), &format!("synth {TINY} --route"));
    printed.complains_of("make setup-route");
}
