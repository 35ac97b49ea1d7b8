//! The cache of Verilator builds.

use crate::sandbox::{SMALL, Sandbox};

/// Puts a `g++` in front of the real one that writes its arguments to `compilations`.
fn record_compiler(sandbox: &Sandbox) {
    let log = sandbox.path("compilations");
    let script = format!(
        "#!/bin/sh\n[ \"$1\" = --version ] || echo \"$*\" >> '{}'\nPATH=${{PATH#*:}} exec g++ \"$@\"\n",
        log.display()
    );
    sandbox.write_program("bin/g++", &script);
}

#[test]
fn a_repeated_cosim_compiles_nothing_and_an_edit_compiles_its_core_alone() {
    let sandbox = Sandbox::with_own_programs();
    record_compiler(&sandbox);
    sandbox.run(&format!("generate {SMALL} -o out"));
    let cosim = |status, options: &str| {
        sandbox.write("compilations", "");
        let report = sandbox.exits(status, &format!("cosim {SMALL} {options} --json")).json();
        (report, sandbox.read("compilations").matches("-o simulation").count())
    };

    let (mut first, links) = cosim(0, "");
    assert_eq!((first["build"].as_str(), links), (Some("compiled"), 2));
    first["build"] = "cached".into();
    assert_eq!(cosim(0, "").0, first);
    assert_eq!(sandbox.read("compilations"), "");

    sandbox.edit_verilog("out/rtl/deeplane_pfir_lane.v", " + ", " - ");
    let (edited, links) = cosim(1, "--rtl out");
    assert_eq!((edited["build"].as_str(), links), (Some("compiled"), 1));
    assert_ne!(edited["mismatches"], 0);
}
