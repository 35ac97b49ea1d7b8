//! Estimates of area and speed from open tools. None of them is a Vivado result.

mod area;
pub mod ecp5;
mod netlist;
mod nextpnr;
mod path;
pub mod xilinx;

pub use super::yosys::check_version;
pub use area::Area;
pub use path::CriticalPath;
