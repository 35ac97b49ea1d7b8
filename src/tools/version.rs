//! The version of an installed tool, and the oldest that will do.
//!
//! `scripts/setup.sh` has the same limits, and a test checks that the two agree.

use std::sync::OnceLock;

use super::scratch::{Scratch, Tool};
use crate::error::{Error, Result};

/// A tool on the `PATH`. It is asked for its version once in a run.
#[derive(Debug)]
pub struct Installed {
    tool: Tool,
    /// The option that prints the version.
    option: &'static str,
    /// What the tool calls itself there.
    name: &'static str,
    oldest: &'static str,
    banner: OnceLock<String>,
}

impl Installed {
    pub const fn new(
        tool: Tool,
        option: &'static str,
        name: &'static str,
        oldest: &'static str,
    ) -> Self {
        Self { tool, option, name, oldest, banner: OnceLock::new() }
    }

    /// All that the tool prints about its version.
    pub fn banner(&self) -> Result<&str> {
        if let Some(banner) = self.banner.get() {
            return Ok(banner);
        }
        let outcome = Scratch::new()?.run(self.tool, [self.option])?;
        let banner = outcome.success(self.tool.program, "install it again")?;
        Ok(self.banner.get_or_init(|| banner))
    }

    /// Fails only if the tool states a version that is too old. A build from git may state none.
    pub fn check(&self) -> Result<()> {
        let Self { name, oldest, .. } = self;
        match self.banner().ok().and_then(|banner| self.too_old(banner)) {
            Some(found) => Err(Error::input(
                format!("{name} {found} is too old: deeplane needs {name} {oldest} or later"),
                format!(
                    "put a newer {} first on the PATH; Debian 12, Ubuntu 24.04 and conda-forge \
                     have one",
                    self.tool.program
                ),
            )),
            None => Ok(()),
        }
    }

    /// The version in `banner`, if it is older than `self.oldest`.
    fn too_old<'a>(&self, banner: &'a str) -> Option<&'a str> {
        let rest = banner.lines().find_map(|line| line.strip_prefix(self.name))?;
        let word = rest.split_whitespace().find(|&word| word != "version")?;
        (numbers(word)? < numbers(self.oldest)?).then_some(word)
    }
}

/// The two numbers that begin a version such as `0.69+12`. Some builds say 0.0 for "unknown".
fn numbers(version: &str) -> Option<(u32, u32)> {
    let (major, rest) = version.split_once('.')?;
    let minor = rest.split(|letter: char| !letter.is_ascii_digit()).next()?;
    Some((major.parse().ok()?, minor.parse().ok()?)).filter(|&numbers| numbers != (0, 0))
}

#[cfg(test)]
impl Installed {
    /// Whether the installed version is `version` or later, or is not stated.
    pub fn is_at_least(&self, version: &'static str) -> bool {
        let limit = Self::new(self.tool, self.option, self.name, version);
        limit.too_old(self.banner().unwrap()).is_none()
    }
}

#[cfg(test)]
mod tests {
    use crate::tools::{icarus, verilator, yosys};

    #[test]
    fn only_a_stated_and_older_version_is_too_old() {
        let (yosys, verilator, icarus) =
            (&yosys::INSTALLED, &verilator::INSTALLED, &icarus::INSTALLED);
        for (tool, banner, found) in [
            (yosys, "Yosys 0.9 (git sha1 1979e0b)", Some("0.9")),
            (yosys, "Yosys 0.22+67 (git sha1 0.99)", Some("0.22+67")),
            (yosys, "Yosys 0.23 (git sha1 7ce5011c24b)", None),
            (yosys, "Yosys 0.100+", None),
            (yosys, "Yosys 1.0", None),
            (yosys, "Yosys 0.0 (git sha1 UNKNOWN)", None),
            (yosys, "Yosys 7ce5011 (g++ 0.1)", None),
            (yosys, "", None),
            (verilator, "Verilator 4.038 2020-07-11 rev v4.036-114", Some("4.038")),
            (verilator, "a wrapper's greeting\nVerilator 5.004 2022-12-14", Some("5.004")),
            (verilator, "Verilator 5.006 2023-01-22", None),
            (verilator, "Verilator devel rev v4.228-12", None),
            (icarus, "Icarus Verilog version 10.3 (stable) ()", Some("10.3")),
            (icarus, "Icarus Verilog version 11.0 (stable) ()", None),
            (icarus, "Icarus Verilog version s20221226 (devel)", None),
        ] {
            assert_eq!(tool.too_old(banner), found, "{banner}");
        }
    }

    #[test]
    fn the_set_up_script_has_the_same_limits() {
        for it in [&yosys::INSTALLED, &verilator::INSTALLED, &icarus::INSTALLED] {
            let line =
                format!("check {} {} '{}' {}\n", it.tool.program, it.option, it.name, it.oldest);
            assert!(include_str!("../../scripts/setup.sh").contains(&line), "{line}");
        }
    }
}
