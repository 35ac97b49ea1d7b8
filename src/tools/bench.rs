//! A self-checking Verilog test bench that runs without deeplane.

use askama::Template;

use super::Vectors;
use super::scratch::render;
use crate::verilog::{Rtl, SourceFile, one_line};

#[derive(Template)]
#[template(path = "bench/self_check.v")]
struct Bench<'a> {
    top: &'a str,
    inputs: &'a Vectors,
    expected: &'a Vectors,
    first_clock: usize,
    command: String,
}

/// The files of `DIR/tb/`: `<top>_tb.v`, `<top>_stimulus.hex` and `<top>_expected.hex`.
///
/// The bench checks every output from `first_clock` on.
///
/// # Panics
///
/// If the vectors differ in length or leave no clock to check.
pub fn files(
    rtl: &Rtl,
    inputs: &Vectors,
    expected: &Vectors,
    first_clock: usize,
    regenerate_command: &str,
) -> Vec<SourceFile> {
    assert_eq!(inputs.len(), expected.len(), "clocks of inputs and of outputs");
    assert!(first_clock < inputs.len(), "the bench would check no clock");
    let top = &rtl.top;
    let command = one_line(regenerate_command);
    let bench = Bench { top, inputs, expected, first_clock, command };
    vec![
        SourceFile { name: format!("{top}_tb.v"), text: render(&bench) },
        SourceFile { name: format!("{top}_stimulus.hex"), text: marked_rows(inputs) },
        SourceFile { name: format!("{top}_expected.hex"), text: marked_rows(expected) },
    ]
}

/// Each row starts with a 1, so that even a simulator without X can tell that it was loaded.
fn marked_rows(vectors: &Vectors) -> String {
    let line = |clock| ['1'].into_iter().chain(vectors.hex_row(clock)).chain(['\n']);
    (0..vectors.len()).flat_map(line).collect()
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::process::Command;

    use super::*;
    use crate::tools::fixtures::{accumulator, vectors};
    use crate::tools::icarus::IVERILOG;
    use crate::tools::scratch::{Scratch, Tool};
    use crate::tools::verilator::VERILATOR;

    /// Builds the bench with `tool`, then runs `program` on good, wrong, short and absent vectors.
    fn check_verdicts(tool: Tool, options: &[&str], program: &str) {
        let rtl = accumulator(140, 61);
        let (inputs, expected) = vectors(&rtl, 6);
        let files = files(&rtl, &inputs, &expected, 1, "deeplane generate\nverilator");
        let folder = Scratch::new().unwrap();
        folder.write_sources("rtl", &rtl.files).unwrap();
        folder.write_sources("tb", &files).unwrap();
        let arguments = [options, &["tb/accumulator_tb.v", "rtl/accumulator.v"]].concat();
        folder.run(tool, arguments).unwrap().success("the build", "").unwrap();

        let run = |within: &str, arguments: &[&str], passes: bool| {
            let mut command = Command::new(folder.path(program));
            let output = command.args(arguments).current_dir(folder.path(within)).output().unwrap();
            let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            assert_eq!(output.status.code(), Some(i32::from(!passes)), "{text}");
            assert_eq!(text.contains("PASS"), passes, "{text}");
            assert_eq!(text.contains("FAIL"), !passes, "{text}");
            text.to_lowercase()
        };
        let text = run(".", &[], true);
        assert!(!text.contains("error") && !text.contains("mismatch"), "{text}");
        run("tb", &[], true);
        run("rtl", &["+vectors=../tb"], true);
        run("rtl", &[], false);
        run(".", &["+vectors=absent"], false);

        let path = folder.path("tb").join(&files[2].name);
        let good = &files[2].text;
        fs::write(&path, &good[..good.len() - 2]).unwrap();
        assert!(run(".", &[], false).contains("5 of 6 clocks"));
        let mut lines: Vec<_> = good.lines().collect();
        lines[5] = lines[4];
        fs::write(&path, lines.join("\n") + "\n").unwrap();
        let (model, verilog) = (expected.get(4, "total", 0), expected.get(5, "total", 0));
        let report = format!("clock 5, total lane 0: model {model}, verilog {verilog}");
        assert!(run(".", &[], false).contains(&report));
    }

    #[test]
    fn the_bench_gives_the_right_verdicts_under_icarus() {
        check_verdicts(IVERILOG, &["-g2005", "-o", "bench.vvp"], "bench.vvp");
    }

    #[test]
    fn the_bench_gives_the_right_verdicts_under_verilator() {
        let quick_build = "-j2 CURDIR=. OPT_FAST=-O0 OPT_GLOBAL=-O0";
        let options = ["--binary", "-Wall", "-MAKEFLAGS", quick_build];
        check_verdicts(VERILATOR, &options, "obj_dir/Vaccumulator_tb");
    }
}
