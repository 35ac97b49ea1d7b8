//! The constraints and scripts, run in tclsh against stand-ins for Vivado and a netlist from Yosys.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use serde_json::Value;

use crate::sandbox::{Printed, Sandbox, Tree, assert_same};

const MADE_UP: &str = include_str!("../samples/made_up_pin_map.csv");
const GENERATE: &str = "generate vc707-fmc126 --set name=lab -o out";

/// A design with the made-up map and one without a map, which the tests only read.
static MAPPED: LazyLock<Tree> = LazyLock::new(|| generated("--set board.pin_map=map.csv"));
static UNMAPPED: LazyLock<Tree> = LazyLock::new(|| generated(""));

fn generated(options: &str) -> Tree {
    let sandbox = Sandbox::without_tools();
    sandbox.write("map.csv", MADE_UP);
    sandbox.run(&format!("{GENERATE} {options}"));
    sandbox.tree("out")
}

fn holding(design: &Tree) -> Sandbox {
    let sandbox = Sandbox::new();
    design.iter().for_each(|(name, text)| sandbox.write(&format!("out/{name}"), text));
    sandbox
}

/// The modules under the top level, as Yosys elaborates them against its Xilinx cell library.
static MODULES: LazyLock<Value> = LazyLock::new(|| {
    let sandbox = holding(&MAPPED);
    // The files that the Vivado script reads, so that one that it lacks is missed here.
    let sources = MAPPED["board/build.tcl"].lines().filter(|line| line.ends_with(".v"));
    let sources: Vec<String> = sources.map(|line| format!("out/{}", line.trim())).collect();
    let script = format!(
        "read_verilog -lib +/xilinx/cells_sim.v +/xilinx/cells_xtra.v\n\
         read_verilog {}\n\
         hierarchy -check -purge_lib -top lab_board_top\n\
         blackbox lab_rx lab_tx\n\
         hierarchy -top lab_board_top\n\
         read_verilog out/rtl/lab_rx_ip.v\n\
         proc -noopt\n\
         write_json netlist.json\n",
        sources.join(" ")
    );
    sandbox.write("elaborate.ys", script);
    sandbox.program_exits(0, "yosys", "-q -e Resizing elaborate.ys");
    serde_json::from_str::<Value>(&sandbox.read("netlist.json")).unwrap()["modules"].take()
});

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn ports(module: &str) -> BTreeSet<String> {
    let bits = |(name, port): (&String, &Value)| match port["bits"].as_array().unwrap().len() {
        1 => vec![name.clone()],
        width => (0..width).map(|bit| format!("{name}[{bit}]")).collect(),
    };
    members(&MODULES[module]["ports"]).flat_map(bits).collect()
}

/// Tcl that lists the instances under `module` and their pins, by the names that Vivado gives.
fn instances(module: &str, prefix: &str) -> String {
    let mut tcl = String::new();
    for (name, cell) in members(&MODULES[module]["cells"]).filter(|cell| cell.1["hide_name"] == 0) {
        let kind = cell["type"].as_str().unwrap();
        tcl += &format!("lappend netlist(cells) {{{prefix}{name}}} {{{kind}}}\n");
        for (pin, _) in members(&cell["connections"]) {
            tcl += &format!("lappend netlist(pins) {{{prefix}{name}/{pin}}}\n");
        }
        tcl += &instances(kind, &format!("{prefix}{name}/"));
    }
    tcl
}

/// Runs a script for `top` from outside its folder. `arguments` are three slacks, then the script.
#[track_caller]
fn vivado(sandbox: &Sandbox, status: i32, top: &str, arguments: &str) -> Printed {
    let ports = Vec::from_iter(ports(top)).join(" ");
    let netlist = format!("array set netlist {{top {top} ports {{{ports}}}}}\n");
    sandbox.write("netlist.tcl", netlist + &instances(top, ""));
    sandbox.write("stand_ins.tcl", include_str!("../../sim/vivado/stand_ins.tcl"));
    sandbox.program_exits(status, "tclsh", &format!("stand_ins.tcl netlist.tcl {arguments}"))
}

/// The arguments of each recorded use of `command`.
fn calls<'a>(run: &'a Printed, command: &str) -> Vec<Vec<&'a str>> {
    let lines = run.stdout.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    lines.filter(|words| words[0] == command).map(|words| words[1..].to_vec()).collect()
}

/// The objects that were given `property`, sorted, each with its value.
fn given<'a>(run: &'a Printed, property: &str) -> Vec<(&'a str, &'a str)> {
    let settings = calls(run, "property").into_iter().filter(|words| words[1] == property);
    let mut settings: Vec<_> = settings.map(|words| (words[0], words[2])).collect();
    settings.sort_unstable();
    settings
}

#[test]
fn every_port_is_constrained_once_and_every_named_object_exists() {
    let run = vivado(&holding(&MAPPED), 0, "lab_board_top", "0.1 0.0 0.2 out/board/build.tcl");
    let ports = Vec::from_iter(ports("lab_board_top"));
    for property in ["PACKAGE_PIN", "IOSTANDARD"] {
        assert_eq!(Vec::from_iter(given(&run, property).iter().map(|it| it.0)), ports);
    }
    let pins = given(&run, "PACKAGE_PIN");
    assert_eq!(BTreeSet::from_iter(pins.iter().map(|it| it.1)).len(), ports.len());
    // The map has core C's bit 3 on LA05.
    assert!(pins.contains(&("adc_data_p[23]", "M41")) && pins.contains(&("adc_data_n[23]", "L41")));
    assert_eq!(given(&run, "DIFF_TERM").len(), 2 * 44);
    assert_eq!(given(&run, "IODELAY_GROUP").len(), 40 + 1);

    let timed = ["create_clock", "set_input_delay", "set_false_path"].map(|it| calls(&run, it));
    let timed = timed.concat().concat().join(" ").replace(['{', '}'], "");
    let timed = BTreeSet::from_iter(timed.split(' '));
    let is_n_leg = |port: &str| port.contains("_n") && ports.contains(&port.replace("_n", "_p"));
    for port in ports.iter().filter(|port| !is_n_leg(port)) {
        assert!(timed.contains(port.as_str()), "{port} has no timing constraint");
    }
    assert_eq!(calls(&run, "write_bitstream").len(), 1);
}

/// The net on a pin of `module`'s instance `cell`, or on a port if `cell` is empty.
fn net(module: &str, cell: &str, pin: &str) -> u64 {
    let bits = match cell {
        "" => &MODULES[module]["ports"][pin]["bits"],
        _ => &MODULES[module]["cells"][cell]["connections"][pin],
    };
    bits[0].as_u64().unwrap()
}

#[test]
fn the_clock_switch_takes_the_pad_and_the_core_in_bank_34() {
    let kind = |module: &str, cell: &str| MODULES[module]["cells"][cell]["type"].as_str().unwrap();
    let top = "lab_board_top";
    let (adc, pad) = (kind(top, "u_adc"), "u_local_clk_pad");
    let clocking = kind(adc, "u_clocking");
    assert_eq!((kind(top, pad), net(top, pad, "O")), ("IBUFDS", net(top, "u_adc", "local_clk")));
    assert_eq!(net(adc, "u_clocking", "local_clk"), net(adc, "", "local_clk"));
    assert_eq!(net(clocking, "u_bufgctrl", "I0"), net(clocking, "", "local_clk"));
    // The map has core D in bank 34.
    assert_eq!(net(adc, "u_clocking", "adc_word_clk"), net(adc, "g_core[3].u_core", "word_clk"));
    assert_eq!(net(clocking, "u_bufgctrl", "I1"), net(clocking, "", "adc_word_clk"));
    assert!(MAPPED["board/lab_board_top.xdc"].contains("-master_clock [get_clocks adc_d_word]"));
    assert!(MAPPED["manifest.json"].contains("\"warnings\": []"));
}

#[test]
fn a_map_without_a_core_in_bank_34_is_taken_with_a_warning() {
    let sandbox = Sandbox::without_tools();
    let pairs = ["00", "01", "12", "13", "14", "15", "16", "18", "19", "20", "21"];
    let moves = [18, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29].into_iter().zip(pairs);
    let moved = |map: String, (from, to)| map.replace(&format!("LA{from}"), &format!("HA{to}"));
    sandbox.write("map.csv", moves.fold(MADE_UP.to_owned(), moved));
    let printed = sandbox.run(&format!("{GENERATE} --set board.pin_map=map.csv --json"));
    let warning = &printed.json()["warnings"][0];
    assert_eq!(warning["key"], "board.pin_map");
    assert!(warning["message"].as_str().unwrap().contains("Core B in bank 35"), "{warning}");
    assert!(sandbox.read("out/board/rtl/lab_board_top.v").contains("CLOCK_CORE = 1;"));
    assert!(sandbox.read("out/board/lab_board_top.xdc").contains("[get_clocks adc_b_word] \\"));
}

#[test]
fn a_constraint_that_matches_nothing_stops_the_build_before_placement() {
    for (old, new, complaint) in [
        ("uart_rx", "uart_in", "A constraint matches no port"),
        ("u_adc/", "u_card/", "A constraint matches no pin"),
        ("IDELAYE2", "ODELAYE2", "A constraint matches no cell"),
        ("-name sys_clk", "-name system", "A constraint matches no clock"),
        ("# ---- Pins", "if 1 {}", "invalid command name"),
    ] {
        let (sandbox, xdc) = (holding(&MAPPED), "out/board/lab_board_top.xdc");
        sandbox.write(xdc, sandbox.read(xdc).replace(old, new));
        let run = vivado(&sandbox, 1, "lab_board_top", "0 0 0 out/board/build.tcl");
        run.complains_of(complaint);
        assert!(calls(&run, "place_design").is_empty());
    }
    let (sandbox, xdc) = (holding(&MAPPED), "out/board/out_of_context.xdc");
    sandbox.write(xdc, sandbox.read(xdc).replace("get_ports clk", "get_ports clock"));
    let run = vivado(&sandbox, 1, "lab_rx", "0 0 0 out/board/out_of_context.tcl");
    run.complains_of("A constraint matches no port");
}

#[test]
fn negative_slack_fails_the_build_and_leaves_the_reports_but_no_bitstream() {
    let (sandbox, stale) = (holding(&MAPPED), "out/build/board/lab_board_top.bit");
    sandbox.write(stale, "from an earlier run");
    for (top, script) in [("lab_board_top", "build"), ("lab_rx", "out_of_context")] {
        for (slacks, complaint) in [
            ("-0.01 1 1", "setup slack is -0.01"),
            ("1 -0.2 1", "hold slack is -0.2"),
            ("1 1 -0.245", "pulse-width slack is -0.245"),
            ("1 1 NA", "Nothing was timed for pulse-width"),
        ] {
            let run = vivado(&sandbox, 1, top, &format!("{slacks} out/board/{script}.tcl"));
            run.complains_of(complaint);
            assert!(calls(&run, "write_bitstream").is_empty());
            for report in ["report_cdc", "report_drc"] {
                assert_eq!(calls(&run, report).len(), usize::from(script == "build"), "{report}");
            }
        }
    }
    assert!(!sandbox.path(stale).exists());
}

#[test]
fn without_a_map_the_build_stops_before_placement() {
    let run = vivado(&holding(&UNMAPPED), 1, "lab_board_top", "1 1 1 out/board/build.tcl");
    run.complains_of("no pin map for the FMC126");
    assert_eq!((calls(&run, "synth_design").len(), calls(&run, "place_design").len()), (1, 0));
    assert!(given(&run, "PACKAGE_PIN").iter().all(|(port, _)| !port.starts_with("adc_")));
}

#[test]
fn the_core_is_built_alone_and_packaged() {
    let sandbox = holding(&UNMAPPED);
    let run = vivado(&sandbox, 0, "lab_rx", "1 1 1 out/board/out_of_context.tcl xc7k325t");
    assert_eq!(
        calls(&run, "synth_design"),
        [["-mode", "out_of_context", "-top", "lab_rx", "-part", "xc7k325t"]]
    );
    assert_eq!(calls(&run, "create_clock"), [["-name", "clk", "-period", "6.400", "clk"]]);
    assert_eq!(given(&run, "HD.CLK_SRC"), [("clk", "BUFGCTRL_X0Y16")]);
    let run = vivado(&sandbox, 1, "lab_rx", "1 1 1 out/board/out_of_context.tcl other");
    run.complains_of("other has no BUFGCTRL");

    let run = vivado(&sandbox, 0, "lab_tx", "1 1 1 out/board/out_of_context_tx.tcl");
    assert!(calls(&run, "synth_design")[0].contains(&"lab_tx"));

    let run = vivado(&sandbox, 0, "lab_rx_ip", "1 1 1 out/board/package_ip.tcl");
    assert_eq!(given(&run, "top"), [("sources_1", "lab_rx_ip")]);
    assert_eq!(calls(&run, "ipx::save_core").len(), 1);
    let sources = calls(&run, "source").concat().join(" out/");
    sandbox.program_exits(0, "iverilog", &format!("-t null -s lab_rx_ip out/{sources}"));
}

#[test]
fn a_blank_that_is_filled_in_where_it_lies_is_kept() {
    let (sandbox, map) = (holding(&UNMAPPED), "out/board/pin_map.csv");
    sandbox.write(map, MADE_UP);
    assert!(sandbox.run(&format!("{GENERATE} --force")).stdout.contains("--set board.pin_map="));
    sandbox.run(&format!("{GENERATE} --set board.pin_map={map}"));
    let mut tree = sandbox.tree("out");
    assert_eq!(tree.remove("board/pin_map.csv").unwrap(), MADE_UP);
    assert_same(&tree, &MAPPED, "the map's path shows in the output");
}

#[test]
fn a_map_is_sought_beside_the_design_file_unless_it_is_set() {
    let sandbox = Sandbox::without_tools();
    sandbox.write("lab/design.yaml", "version: 1\nboard: {kind: vc707_fmc126, pin_map: map.csv}\n");
    sandbox.write("lab/map.csv", MADE_UP.replace("HB17", "HB20"));
    sandbox.write("map.csv", MADE_UP.replace("HB01", "HB22"));
    sandbox.exits(2, "generate lab/design.yaml -o out").complains_of("HB20");
    sandbox
        .exits(2, "generate lab/design.yaml --set board.pin_map=map.csv -o out")
        .complains_of("HB22");
    assert!(!sandbox.path("out").exists());
}
