//! An empty folder in which to run commands.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{self, Output};
use std::{env, fs};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

/// A `DESIGN` argument that simulates in a moment, and whose Verilog is short enough to review.
pub const SMALL: &str = "vc707 --set lanes=2 --set adc.samples_per_symbol=2 \
    --set equalizer.taps=3 --set frame.length=1200 --set frame.header=32 --set frame.training=400";

pub const PRESETS: [&str; 12] = [
    "vc707",
    "vc707-fmc126",
    "bert",
    "owc-20g",
    "pam4-100g",
    "pam4-100g-cdr",
    "burst-25g",
    "offline",
    "dmt-bjorck",
    "dmt-entropy",
    "dmt-trellis",
    "feedback",
];

/// Every file under a folder, by its relative path.
pub type Tree = BTreeMap<String, String>;

/// The working folder of one test. Its name holds a space, as users' folders do.
pub struct Sandbox {
    folder: TempDir,
    /// Apart from the folder, whose files are all text.
    cache: TempDir,
    search_path: OsString,
}

/// What a command printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let [folder, cache] =
            ["my designs ", "my cache "].map(|name| TempDir::with_prefix(name).unwrap());
        Self { folder, cache, search_path: env::var_os("PATH").unwrap_or_default() }
    }

    /// A sandbox whose commands have an empty `PATH`.
    pub fn without_tools() -> Self {
        Self { search_path: OsString::new(), ..Self::new() }
    }

    /// A sandbox whose `PATH` starts with its own folder `bin`.
    #[cfg(unix)]
    pub fn with_own_programs() -> Self {
        let sandbox = Self::new();
        let folders =
            [sandbox.path("bin")].into_iter().chain(env::split_paths(&sandbox.search_path));
        Self { search_path: env::join_paths(folders).unwrap(), ..sandbox }
    }

    /// Runs `deeplane` with `arguments`, split at spaces, and checks its exit status.
    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> Printed {
        self.program_exits(status, env!("CARGO_BIN_EXE_deeplane"), arguments)
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Printed {
        self.exits(0, arguments)
    }

    /// The report of a command that must succeed.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).json()
    }

    #[track_caller]
    pub fn program_exits(&self, status: i32, program: &str, arguments: &str) -> Printed {
        Printed::of(self.command(program, arguments).assert().code(status).get_output())
    }

    /// Runs `deeplane`, whatever its exit status.
    pub fn attempt(&self, arguments: &str) -> Printed {
        Printed::of(&self.command(env!("CARGO_BIN_EXE_deeplane"), arguments).output().unwrap())
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        self.process(program, arguments).into()
    }

    /// A program that is ready to start here, for a test that does more than wait for it.
    pub fn process(&self, program: &str, arguments: &str) -> process::Command {
        let mut command = process::Command::new(program);
        command.current_dir(&self.folder).args(arguments.split_whitespace());
        command.env("PATH", &self.search_path).env("DEEPLANE_CACHE_DIR", self.cache.path());
        command
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    #[cfg(unix)]
    pub fn write_program(&self, name: &str, script: &str) {
        use std::os::unix::fs::PermissionsExt;

        self.write(name, script);
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Copies a file of [`shared_data`] to the same relative path here.
    pub fn fetch(&self, relative: &str) -> Option<()> {
        shared_data(relative).map(|path| self.write(relative, fs::read(path).unwrap()))
    }

    pub fn tree(&self, name: &str) -> Tree {
        tree(&self.path(name))
    }

    /// Each top module that `generate` wrote to `folder`, with all the sources there.
    fn tops(&self, folder: &str) -> Vec<(String, String)> {
        let files = self.tree(&format!("{folder}/rtl")).into_keys();
        let files: String = files.map(|file| format!(" {folder}/rtl/{file}")).collect();
        let benches = self.tree(&format!("{folder}/tb")).into_keys();
        let tops = benches.filter_map(|file| file.strip_suffix("_tb.v").map(str::to_owned));
        tops.map(|top| (top, files.clone())).collect()
    }

    /// Checks that Verilator has nothing to say of any of them, or of its bench.
    #[track_caller]
    pub fn lint(&self, folder: &str) {
        for (top, files) in self.tops(folder) {
            let bench = format!("{top}_tb {folder}/tb/{top}_tb.v");
            let lint = format!("--lint-only --timing -Wall --top-module {bench}{files}");
            assert_eq!(self.program_exits(0, "verilator", &lint).stderr, "");
        }
    }

    /// Checks that each one's own bench passes in Icarus.
    #[track_caller]
    pub fn run_benches(&self, folder: &str) {
        for (top, files) in self.tops(folder) {
            let compile = format!("-g2005 -s {top}_tb -o bench.vvp {folder}/tb/{top}_tb.v{files}");
            self.program_exits(0, "iverilog", &compile);
            let mut bench = self.command("vvp", "../bench.vvp");
            let verdict =
                Printed::of(bench.current_dir(self.path(folder)).assert().code(0).get_output());
            assert!(verdict.stdout.starts_with("PASS"), "{}", verdict.stdout);
        }
    }

    /// Replaces the first `old` in a Verilog file's code, leaving its comments alone.
    #[track_caller]
    pub fn edit_verilog(&self, name: &str, old: &str, new: &str) {
        let mut lines: Vec<String> = self.read(name).lines().map(String::from).collect();
        let line = lines.iter_mut().find(|line| code_of(line).contains(old));
        let line = line.unwrap_or_else(|| panic!("no `{old}` in {name}"));
        *line = line.replacen(old, new, 1);
        self.write(name, lines.join("\n") + "\n");
    }
}

impl Printed {
    fn of(output: &Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
        Self { stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Standard output, which must be one JSON object and nothing else.
    #[track_caller]
    pub fn json(&self) -> Value {
        let object = serde_json::from_str(&self.stdout);
        Value::Object(object.unwrap_or_else(|error| panic!("{error} in:\n{}", self.stdout)))
    }

    #[track_caller]
    pub fn complains_of(&self, words: &str) {
        assert!(self.stderr.contains(words), "no `{words}` in:\n{}", self.stderr);
    }
}

/// A measured file from `$DEEPLANE_TEST_DATA`, or else from `../shared/data`; `None`, with a notice
/// that the test is skipped, if there is no such folder.
pub fn shared_data(relative: &str) -> Option<PathBuf> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let folder = env::var_os("DEEPLANE_TEST_DATA").map_or_else(beside, PathBuf::from);
    if !folder.is_dir() {
        // The harness would swallow `eprintln!` from a test that passes.
        let notice = format!("skipped the test of {relative}: no folder {}\n", folder.display());
        io::stderr().write_all(notice.as_bytes()).unwrap();
        return None;
    }
    Some(folder.join(relative))
}

/// A line of Verilog without its comment.
pub fn code_of(line: &str) -> &str {
    line.split_once("//").map_or(line, |(code, _)| code)
}

pub fn tree(folder: &Path) -> Tree {
    let mut files = Tree::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, path) = (entry.file_name().into_string().unwrap(), entry.path());
        if path.is_dir() {
            files.extend(tree(&path).into_iter().map(|(at, text)| (format!("{name}/{at}"), text)));
        } else {
            files.insert(name, String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned());
        }
    }
    files
}

/// Names the files that differ, where `assert_eq!` would print them all in full.
#[track_caller]
pub fn assert_same(left: &Tree, right: &Tree, meaning: &str) {
    let names = left.keys().chain(right.keys().filter(|name| !left.contains_key(*name)));
    let different: Vec<_> = names.filter(|name| left.get(*name) != right.get(*name)).collect();
    assert!(different.is_empty(), "{meaning}: {different:?}");
}
