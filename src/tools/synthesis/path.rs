//! The critical path of a design.

use std::fmt::{self, Display};

use serde::Serialize;

use crate::error::Result;
use crate::tools::outline::without_bit;
use crate::tools::yosys::unexpected;

/// A path between two registers or ports, by their names in the Verilog.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CriticalPath {
    pub from: String,
    pub to: String,
    pub delay_ns: f64,
    /// The types of its cells, in order, with those at both ends.
    pub cells: Vec<String>,
}

impl CriticalPath {
    /// Reads the report of Yosys's `sta`, which lists the path from its end, in picoseconds.
    pub(super) fn from_sta(report: &str, describe: impl Fn(&str) -> String) -> Result<Self> {
        let no_path = || unexpected("no timed path");
        let lines = report.lines().skip_while(|line| !line.starts_with("Latest arrival time"));
        let lines = lines.skip(1).map(str::trim).filter(|line| !line.starts_with("Warning"));
        let lines: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let mut steps: Vec<_> = lines.iter().filter_map(|line| Step::read(line)).collect();
        // What comes before the clock buffer's output is the clock's own path.
        steps.truncate(steps.iter().position(|step| step.kind == "BUFG").unwrap_or(steps.len()));
        let (end, start) = steps.first().zip(steps.last()).ok_or_else(no_path)?;
        let net = |name: &str| without_bit(name.trim_start_matches('\\')).to_owned();
        let last_net = lines.get(1).unwrap_or(&"");
        // A path that stops within a DSP48E1 ends on a net that only Yosys has a name for.
        let last_cell = steps.iter().find(|step| step.is_cell());
        let last_cell = last_cell.filter(|_| end.is_cell() || last_net.starts_with('$'));
        Ok(Self {
            from: if start.is_cell() { describe(start.name) } else { net(start.name) },
            to: last_cell.map_or_else(|| net(last_net), |cell| describe(cell.name)),
            delay_ns: end.arrival_ps / 1000.0,
            cells: (steps.iter().rev().filter(|step| step.is_cell()))
                .map(|step| step.kind.to_owned())
                .collect(),
        })
    }
}

impl Display for CriticalPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let run = |cells: &[String]| match cells.len() {
            1 => cells[0].clone(),
            count => format!("{count} {}", cells[0]),
        };
        let runs: Vec<_> = self.cells.chunk_by(PartialEq::eq).map(run).collect();
        write!(f, "from {} to {} ({})", self.from, self.to, runs.join(", "))
    }
}

/// A line such as `425 name (DSP48E1.CLK->P)` or `0 \rst (<primary input>)`.
struct Step<'a> {
    arrival_ps: f64,
    name: &'a str,
    kind: &'a str,
}

impl<'a> Step<'a> {
    fn read(line: &'a str) -> Option<Self> {
        let (arrival, rest) = line.split_once(' ')?;
        let (name, pins) = rest.rsplit_once('(')?;
        let kind = pins.split('.').next()?;
        Some(Self { arrival_ps: arrival.parse().ok()?, name: name.trim(), kind })
    }

    fn is_cell(&self) -> bool {
        !self.kind.starts_with('<')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(lines: &str) -> Result<CriticalPath> {
        let report = format!("Latest arrival time in 'top' is 900:\n{lines}\n\nArrival histogram:");
        CriticalPath::from_sta(&report, str::to_uppercase)
    }

    #[test]
    fn a_path_runs_between_registers_or_ports() {
        let registers = " 900 b (FDRE.D)\n $1\n 900 l (LUT2.I0->O)\n $2\n 700 m (LUT2.I0->O)\n \
            \\q [1]\n 400 a (FDSE.C->Q)\n $3\n 96 g (BUFG.I->O)\n 0   \\clk (<primary input>)";
        let path = read(registers).unwrap();
        assert_eq!(path.delay_ns, 0.9);
        assert_eq!(path.to_string(), "from A to B (FDSE, 2 LUT2, FDRE)");
        let ports =
            " 900 (<primary output>)\n \\y [2]\n 900 l (INV.I->O)\n 0 \\x [2] (<primary input>)";
        assert_eq!(read(ports).unwrap().to_string(), "from x to y (INV)");
        let within = " 900 (<unknown>)\nWarning: no endpoint\n $auto$1 [15]\n \
            900 m (DSP48E1.A->P)\n \\q [0]\n 400 a (FDRE.C->Q)";
        assert_eq!(read(within).unwrap().to_string(), "from A to M (FDRE, DSP48E1)");
        assert!(read("").is_err());
    }
}
