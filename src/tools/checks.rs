//! Lint and structural checks.

use askama::Template;

use super::scratch::Scratch;
use super::verilator::VERILATOR;
use super::{Simulator, yosys};
use crate::error::{Error, Result};
use crate::verilog::Rtl;

const FIX: &str = "correct the Verilog at the place named";

#[derive(Template)]
#[template(path = "bench/check.ys")]
struct CheckScript<'a> {
    top: &'a str,
}

/// Passes if `verilator --lint-only -Wall` has no warning. Each makes it exit with a failure.
pub fn lint(rtl: &Rtl) -> Result<()> {
    Simulator::Verilator.check_version()?;
    let options = ["--lint-only", "-Wall", "--top-module", &rtl.top];
    let folder = Scratch::new()?;
    let sources = folder.write_sources("rtl", &rtl.files)?;
    let arguments = options.into_iter().chain(sources.iter().map(String::as_str));
    folder.run(VERILATOR, arguments)?.success("Verilator's lint", FIX).map(drop)
}

/// Passes if Yosys finds no missing module, undriven or doubly driven net, latch or warning.
///
/// Each module is checked once, unflattened, so a logic loop through several is left to [`lint`].
pub fn yosys_check(rtl: &Rtl) -> Result<()> {
    let folder = Scratch::new()?;
    silent("Yosys's check", &yosys::run(&folder, &CheckScript { top: &rtl.top }, &rtl.files)?)
}

fn silent(check: &str, printed: &str) -> Result<()> {
    if printed.trim().is_empty() {
        return Ok(());
    }
    let start: Vec<_> = printed.lines().take(60).collect();
    Err(Error::check(format!("{check} warns:\n{}", start.join("\n")), FIX))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tools::fixtures::{accumulator, edited};

    #[test]
    fn clean_verilog_passes_and_faults_do_not() {
        let rtl = accumulator(2, 9);
        lint(&rtl).unwrap();
        yosys_check(&rtl).unwrap();
        let with = |text| edited(rtl.clone(), "assign odd = step[0];", text);
        let too_wide = lint(&with("assign odd = step[1:0];")).unwrap_err();
        assert!(too_wide.to_string().contains("WIDTH"), "{too_wide}");
        let latch = with("reg held; always @* if (rst) held = step[0]; assign odd = held;");
        assert!(yosys_check(&latch).unwrap_err().to_string().contains("dlatch"));
        assert!(yosys_check(&with("")).is_err(), "an undriven output");
    }
}
