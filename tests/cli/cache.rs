//! The cache of Verilator builds.

use crate::sandbox::{SMALL, Sandbox};

/// Puts a script in front of the real `program`. It runs `first`, and then that program.
fn wrap(sandbox: &Sandbox, program: &str, first: &str) {
    let script = format!("#!/bin/sh\n{first}\nPATH=${{PATH#*:}} exec {program} \"$@\"\n");
    sandbox.write_program(&format!("bin/{program}"), &script);
}

/// The compiler that the installed Verilator builds with.
fn compiler(sandbox: &Sandbox) -> String {
    let root = sandbox.program_exits(0, "verilator", "--getenv VERILATOR_ROOT").stdout;
    let rules = sandbox.read(&format!("{}/include/verilated.mk", root.trim()));
    rules.lines().find_map(|line| line.strip_prefix("CXX = ")).unwrap().to_owned()
}

/// Has the compiler write its arguments to `compilations`.
fn record_compiler(sandbox: &Sandbox) {
    let log = sandbox.path("compilations");
    let record = format!("[ \"$1\" = --version ] || echo \"$*\" >> '{}'", log.display());
    wrap(sandbox, &compiler(sandbox), &record);
}

#[test]
fn a_repeated_cosim_compiles_nothing_until_a_core_or_a_tool_changes() {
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

    sandbox.edit_verilog("out/rtl/deeplane_pfir_lane.v", "] + ", "] - ");
    let (edited, links) = cosim(1, "--rtl out");
    assert_eq!((edited["build"].as_str(), links), (Some("compiled"), 1));
    assert_ne!(edited["mismatches"], 0);

    // Another version of either tool misses the cache. The build then fails, which saves its time.
    sandbox.write_program("bin/make", "#!/bin/sh\necho it compiles again\nexit 1\n");
    for program in ["verilator".to_owned(), compiler(&sandbox)] {
        assert_eq!(cosim(0, "").0, first);
        wrap(&sandbox, &program, "[ \"$1\" = --version ] && echo 'another build' && exit");
        sandbox.exits(2, &format!("cosim {SMALL}")).complains_of("it compiles again");
        wrap(&sandbox, &program, "");
    }
}
