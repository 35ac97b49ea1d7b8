//! `--json`: one object on standard output, whatever happens.

use crate::sandbox::{SMALL, Sandbox};

#[test]
fn each_command_prints_one_object_and_nothing_else() {
    let cosim = format!("cosim {SMALL} --simulator icarus --frames 1");
    for (sandbox, command, key) in [
        (Sandbox::new(), "generate vc707 -o out", "top"),
        (Sandbox::new(), &cosim, "mismatches"),
        (Sandbox::new(), "tx vc707 --unshaped -o wave.csv", "samples"),
        (Sandbox::without_tools(), "study latency", "classical_cycles"),
    ] {
        let printed = sandbox.run(&format!("--json {command}"));
        assert!(!printed.json()[key].is_null(), "no {key} from {command}");
        assert_eq!(printed.stderr, "");
    }
}

#[test]
fn a_failure_is_an_object_too() {
    for (command, cause) in [
        ("generate vc707 -o out --set lanes=0", "lanes"),
        ("cosim vc707", "verilator"),
        ("generate vc707", "--output"),
        ("cosim vc707 --simulator spice", "spice"),
        ("simulate", "simulate"),
    ] {
        let printed = Sandbox::without_tools().exits(2, &format!("{command} --json"));
        let report = printed.json();
        assert!(report["error"].as_str().unwrap().contains(cause), "{report}");
        assert!(report["help"].is_string());
        printed.complains_of(cause);
    }
}

#[test]
fn help_is_no_failure() {
    assert!(Sandbox::new().run("cosim --json --help").stdout.contains("Usage:"));
}
