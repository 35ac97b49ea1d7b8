//! The FPGAs that a design can aim at.

use std::fmt::{self, Display};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Area;

/// The signed width of a DSP slice's narrower factor, in both families.
const NARROW_FACTOR_BITS: u32 = 18;

/// The FPGA that the design must fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Device {
    /// The Virtex-7 of the VC707.
    #[default]
    Xc7vx485t,
    /// The Zynq UltraScale+ RFSoC of the RFSoC 4x2.
    Xczu48dr,
    /// The Virtex UltraScale+ of the VCU118.
    Xcvu9p,
}

impl Device {
    /// The bits of each low part of a factor that is split among slices. Such a part has no sign.
    pub const PART_BITS: u32 = NARROW_FACTOR_BITS - 1;

    /// All that it has.
    pub fn capacity(self) -> Area {
        let (luts, dsps, brams) = match self {
            Self::Xc7vx485t => (303_600, 2_800, 2_060),
            Self::Xczu48dr => (425_280, 4_272, 2_160),
            Self::Xcvu9p => (1_182_240, 6_840, 4_320),
        };
        Area { luts, flip_flops: 2 * luts, dsps, brams }
    }

    /// Its name in Vivado, with the package and the speed grade that it has on its board.
    pub fn part(self) -> &'static str {
        match self {
            Self::Xc7vx485t => "xc7vx485tffg1761-2",
            Self::Xczu48dr => "xczu48dr-ffvg1517-2-e",
            Self::Xcvu9p => "xcvu9p-flga2104-2L-e",
        }
    }

    /// The name of its DSP slice, and the signed width of that slice's wider factor.
    pub fn slice(self) -> (&'static str, u32) {
        if self == Self::Xc7vx485t { ("DSP48E1", 25) } else { ("DSP48E2", 27) }
    }

    /// The DSP slices that multiply two signed numbers of these widths, the wider first.
    pub fn slices_for(self, [wide, narrow]: [u32; 2]) -> usize {
        let parts = |bits: u32, most| 1 + bits.saturating_sub(most).div_ceil(Self::PART_BITS);
        (parts(wide, self.slice().1) * parts(narrow, NARROW_FACTOR_BITS)) as usize
    }
}

/// In capitals, as a data sheet has it.
impl Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}
