//! The self-checking bench in `tb/`, run without deeplane.

use crate::sandbox::{SMALL, Sandbox};

/// Compiles the files that the manifest lists, and returns what the bench prints.
fn simulate(sandbox: &Sandbox, status: i32) -> String {
    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("manifest.json")).unwrap();
    let files = manifest["files"].as_array().unwrap().iter().map(|file| file.as_str().unwrap());
    let files = files.collect::<Vec<_>>().join(" ");
    let compile = format!("-g2005 -s deeplane_rx_tb -o bench.vvp tb/deeplane_rx_tb.v {files}");
    assert_eq!(sandbox.program_exits(0, "iverilog", &compile).stderr, "");
    sandbox.program_exits(status, "vvp", "bench.vvp").stdout
}

#[test]
fn it_passes_as_generated_and_fails_on_edited_verilog() {
    let sandbox = Sandbox::new();
    sandbox.run("generate vc707 -o .");
    let verdict = simulate(&sandbox, 0);
    assert!(verdict.starts_with("PASS"), "{verdict}");

    // The counters move only on payload, so this shows that the vectors reach it.
    sandbox.edit_verilog("rtl/deeplane_counter.v", " ^ ", " | ");
    let verdict = simulate(&sandbox, 1);
    assert!(verdict.contains("error_count lane 0: model 0, Verilog "), "{verdict}");
    assert!(verdict.contains("\nFAIL"), "{verdict}");
}

#[test]
fn it_is_lint_clean() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("generate {SMALL} -o out"));
    sandbox.lint("out");
}

#[test]
fn it_fails_without_its_vectors() {
    let sandbox = Sandbox::new();
    sandbox.run("generate vc707 -o .");
    std::fs::remove_file(sandbox.path("tb/deeplane_rx_expected.hex")).unwrap();
    let verdict = simulate(&sandbox, 1);
    assert!(verdict.starts_with("FAIL: vectors for 0 of"), "{verdict}");
}
