//! Runs Yosys on a design.

use askama::Template;

use super::scratch::{Scratch, Tool, render};
use super::version::Installed;
use crate::error::{Error, Result};
use crate::verilog::SourceFile;

pub const YOSYS: Tool = Tool { program: "yosys", package: "yosys" };
pub static INSTALLED: Installed = Installed::new(YOSYS, "-V", "Yosys", "0.23");

/// Fails if the installed Yosys is too old. A missing one is reported once it is run.
pub fn check_version() -> Result<()> {
    INSTALLED.check()
}

/// Runs a script on `files` and returns the warnings; the whole log is in `yosys.log`.
pub fn run(folder: &Scratch, script: &impl Template, files: &[SourceFile]) -> Result<String> {
    check_version()?;
    folder.write("script.ys", render(script))?;
    let sources = folder.write_sources("rtl", files)?;
    let options = ["-q", "-l", "yosys.log", "-f", "verilog", "-s", "script.ys"];
    let arguments = options.into_iter().chain(sources.iter().map(String::as_str));
    let fix = "correct the cause that it names; a Yosys that was killed has run out of memory";
    folder.run(YOSYS, arguments)?.success(YOSYS.program, fix)
}

pub fn unexpected(what: &str) -> Error {
    let fix = "Yosys 0.23 to 0.69 are known to work; please report this with `yosys -V`";
    Error::input(format!("unexpected output from Yosys: {what}"), fix)
}
