//! What 7-series cells take of a device.

use std::ops::AddAssign;

use serde::Serialize;

use crate::error::Result;
use crate::tools::yosys::unexpected;

/// Resources of a 7-series device.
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
            _ => return Err(unexpected(&format!("a cell of type {kind}"))),
        }
        Ok(area)
    }

    /// Adds up the table that `stat` prints for a flat design.
    pub(super) fn from_stat(report: &str) -> Result<Self> {
        let (_, table) =
            report.split_once("Number of cells:").ok_or_else(|| unexpected("no cells"))?;
        let mut total = Self::default();
        for line in table.lines().skip(1).map(str::trim).take_while(|line| !line.is_empty()) {
            let (kind, count) = line.split_once(' ').ok_or_else(|| unexpected(line))?;
            total += Self::of(kind, count.trim().parse().map_err(|_| unexpected(line))?)?;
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
