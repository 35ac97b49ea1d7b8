//! What `generate` writes for a design with registers. `make test-bus` tests their behaviour.

use crate::sandbox::{SMALL, Sandbox};

const ENABLED: &str = "--set registers.enabled=true";

#[test]
fn the_manual_has_the_generated_page() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("generate {SMALL} {ENABLED} -o out"));
    assert!(
        sandbox.read("out/registers/deeplane_registers.md")
            == include_str!("../../docs/registers.md"),
        "docs/registers.md is stale; run `make generated`"
    );
}

#[test]
fn the_header_works_in_c_and_cpp() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json(&format!("generate {SMALL} {ENABLED} --set name=lab -o out"));
    assert_eq!(manifest["registers"]["header"], "registers/lab_registers.h");
    let program = r#"
        #include "out/registers/lab_registers.h"
        #include "out/registers/lab_registers.h"
        int main(void) {
            return !(LAB_STATUS == 0x44 && LAB_GET(LAB_STATUS_SAMPLE_PHASE, 0x1030f) == 3
                && LAB_PUT(LAB_ADAPTATION_STEP, -1) == 0x700);
        }
    "#;
    sandbox.write("host.c", program);
    for (compiler, language) in [("cc", "-std=c99"), ("c++", "-x c++")] {
        let arguments = format!("{language} -Wall -Wextra -Werror -pedantic host.c -o host");
        sandbox.program_exits(0, compiler, &arguments);
        sandbox.program_exits(0, sandbox.path("host").to_str().unwrap(), "");
    }
}

#[test]
fn the_wrappers_are_clean_for_unlike_designs() {
    for keys in [
        "lanes=1 adc.bits=4 precision=8 equalizer.taps=1 equalizer.bias=false \
         registers.snapshot_words=16",
        "adc.bits=16 precision=24 equalizer.feedback_taps=1 equalizer.volterra=[[0,0]] \
         registers.snapshot_words=65536",
        "timing=tracking frame.reference_port=true registers.snapshot_words=1000",
    ] {
        let sandbox = Sandbox::new();
        let keys: String = keys.split_whitespace().map(|key| format!(" --set {key}")).collect();
        let manifest = sandbox.json(&format!("generate {SMALL} {ENABLED}{keys} -o out"));
        assert_eq!(manifest["top"], "deeplane_rx");
        let ip = &manifest["registers"]["ip"];
        let (top, files) = (&ip["top"], &ip["files"]);
        let files = files.as_array().unwrap().iter().map(|file| file.as_str().unwrap());
        let files: String = files.map(|file| format!(" out/{file}")).collect();
        let top = top.as_str().unwrap();
        let lint = format!("--lint-only -Wall --top-module {top}{files}");
        sandbox.program_exits(0, "verilator", &lint);
        let compile = format!("-g2005 -Wall -t null -s {top}{files}");
        assert_eq!(sandbox.program_exits(0, "iverilog", &compile).stderr, "");
    }
}
