//! What is refused before any work starts: an unusable folder, and a tool that is too old.

use crate::sandbox::{SMALL, Sandbox};

/// Each command, and its report's name. With no tools and no input, the work itself would fail.
const COMMANDS: [(&str, &str); 6] = [
    ("cosim vc707", "cosim"),
    ("synth vc707", "synth"),
    ("study jitter-tolerance --set absent=1", "jitter-tolerance"),
    ("ber absent.yaml --snr 10", "ber"),
    ("merge absent", "ber"),
    ("decode vc707 absent.csv", "decode"),
];

#[test]
fn an_unusable_folder_is_found_first() {
    for (command, name) in COMMANDS {
        let sandbox = Sandbox::without_tools();
        let refusal = |folder: &str| sandbox.exits(2, &format!("{command} -o {folder}"));
        for file in ["file", "page/report.html", &format!("data/{name}.json"), "odd/report.html/a"]
        {
            sandbox.write(file, "mine");
        }
        let before = sandbox.tree("");
        refusal("file").complains_of("file is a file");
        refusal("file/below --force").complains_of("file is a file");
        refusal("page").complains_of("will not overwrite");
        refusal("data").complains_of(&format!("{name}.json: deeplane has no record"));
        refusal("odd --force").complains_of("is a folder");
        // Not even root can write here.
        #[cfg(target_os = "linux")]
        refusal("/proc/self").complains_of("cannot write in /proc/self");

        assert!(!refusal("page --force").stderr.contains("overwrite"));
        refusal("new/folder");
        assert!(!sandbox.path("new").exists());
        assert_eq!(sandbox.tree(""), before);
    }
}

#[test]
fn a_commands_own_report_is_not_in_its_way() {
    let sandbox = Sandbox::without_tools();
    for command in ["study latency", &format!("ber {SMALL} --snr 20 --symbols 1000")] {
        let folder = &command[..3];
        sandbox.run(&format!("{command} -o {folder}"));
        sandbox.run(&format!("{command} -o {folder}"));
    }
    sandbox.exits(2, "study latency -o ber").complains_of("it belongs to `deeplane ber`");
}

#[cfg(unix)]
#[test]
fn a_tool_that_is_too_old_is_named_and_a_build_from_git_is_tried() {
    for (command, program, name, old, needed) in [
        ("synth vc707", "yosys", "Yosys", "0.9", "0.23"),
        ("cosim vc707", "verilator", "Verilator", "4.038", "5.006"),
        ("cosim vc707 --simulator icarus", "iverilog", "Icarus Verilog", "10.3", "11.0"),
        ("decode vc707 frame.csv --engine rtl", "verilator", "Verilator", "5.004", "5.006"),
    ] {
        let sandbox = Sandbox::with_own_programs();
        let install = |version: &str| {
            let script = format!(
                "#!/bin/sh\ncase $1 in -V | --version) echo '{name} {version} (mock)' ;; \
                 *) echo 'error: it was put to work'; exit 1 ;; esac\n"
            );
            sandbox.write_program(&format!("bin/{program}"), &script);
        };
        install(old);
        let complaint = format!("{name} {old} is too old: deeplane needs {name} {needed} or later");
        sandbox.exits(2, &format!("{command} -o out")).complains_of(&complaint);
        assert!(!sandbox.path("out").exists());

        install("g1a2b3c4");
        sandbox.run(&format!("tx {SMALL} --unshaped -o frame.csv"));
        let command = command.replace("vc707", SMALL);
        let rate = if command.starts_with("decode") { "--samples-per-symbol 1" } else { "" };
        sandbox.exits(2, &format!("{command} {rate}")).complains_of("it was put to work");
    }
}
