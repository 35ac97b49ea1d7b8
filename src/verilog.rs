//! What the outside sees of emitted Verilog: files and ports.

use serde::Serialize;

/// One text file, by its name within a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

/// Which way a port's data flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Input,
    Output,
}

/// A port: `lanes` numbers of `lane_width` bits, packed with lane 0 in the lowest bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    pub name: String,
    pub direction: Direction,
    pub lanes: usize,
    pub lane_width: u32,
    pub signed: bool,
}

impl Port {
    /// Bits in the whole port.
    pub fn width(&self) -> usize {
        self.lanes * self.lane_width as usize
    }
}

/// A top module and every file that it needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rtl {
    pub top: String,
    /// In order of declaration; the first is the clock, `clk`.
    pub ports: Vec<Port>,
    /// One module a file, each after the modules that it instantiates.
    pub files: Vec<SourceFile>,
}
