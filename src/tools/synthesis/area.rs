//! The resources that Xilinx 7-series cells use.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::tools::yosys::unexpected;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Area {
    /// LUTs used as logic, inverters, shift registers and distributed RAM.
    pub luts: usize,
    pub flip_flops: usize,
    pub dsps: usize,
    /// Block RAMs of 18 Kb; one of 36 Kb counts as two.
    pub brams: usize,
}

impl Area {
    /// The area of `count` cells of one type.
    pub(super) fn of(kind: &str, count: usize) -> Result<Self> {
        let mut area = Self::default();
        match kind {
            "LUT1" | "LUT2" | "LUT3" | "LUT4" | "LUT5" | "LUT6" | "INV" => area.luts = count,
            "SRL16E" | "SRLC32E" | "RAM32X1S" | "RAM64X1S" => area.luts = count,
            "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => area.luts = 2 * count,
            "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => area.luts = 4 * count,
            "FDRE" | "FDSE" | "FDCE" | "FDPE" => area.flip_flops = count,
            "DSP48E1" => area.dsps = count,
            "RAMB18E1" => area.brams = count,
            "RAMB36E1" => area.brams = 2 * count,
            "BUFG" | "CARRY4" | "MUXF7" | "MUXF8" => {}
            // A whole chip's pads, and its other clock buffers.
            "IBUF" | "IBUFDS" | "IOBUF" | "OBUF" | "OBUFDS" | "IDELAYE2" | "ISERDESE2" => {}
            "IDELAYCTRL" | "BUFGCTRL" | "BUFIO" | "BUFR" => {}
            // What newer versions of Yosys leave in place of a flattened instance.
            "$scopeinfo" => {}
            _ => return Err(unexpected(&format!("a cell of type {kind}"))),
        }
        Ok(area)
    }

    /// Adds up the cells in the report of `stat -json` on a flat design.
    pub(super) fn from_stat(report: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Report {
            design: Counts,
        }
        #[derive(Deserialize)]
        struct Counts {
            num_cells_by_type: BTreeMap<String, usize>,
        }
        // Some versions log the title of the pass into the same file.
        let json = &report[report.find('{').unwrap_or_default()..];
        let report: Report = serde_json::from_str(json)
            .map_err(|error| unexpected(&format!("no count of cells ({error})")))?;
        let mut total = Self::default();
        for (kind, count) in report.design.num_cells_by_type {
            total += Self::of(&kind, count)?;
        }
        Ok(total)
    }

    pub fn counts(self) -> [usize; 4] {
        [self.luts, self.flip_flops, self.dsps, self.brams]
    }
}

impl AddAssign for Area {
    fn add_assign(&mut self, other: Self) {
        self.luts += other.luts;
        self.flip_flops += other.flip_flops;
        self.dsps += other.dsps;
        self.brams += other.brams;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scopeinfo_cell_has_no_area_and_an_unknown_cell_is_refused() {
        let read = |cells: &str| {
            Area::from_stat(&format!(r#"{{"design": {{"num_cells_by_type": {{{cells}}}}}}}"#))
        };
        let area = read(r#""$scopeinfo": 26, "LUT2": 3, "RAM32M": 1, "FDRE": 5, "RAMB36E1": 1"#);
        assert_eq!(area.unwrap().counts(), [7, 5, 0, 2]);
        assert!(read(r#""$mul": 1"#).unwrap_err().to_string().contains("$mul"));
        assert!(Area::from_stat("Number of cells: 3").is_err());
    }
}
