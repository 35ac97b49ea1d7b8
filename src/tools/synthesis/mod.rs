//! Estimates of area and speed from open tools. None of them is a Vivado result.

mod area;
mod dsp_registers;
pub mod ecp5;
mod netlist;
mod nextpnr;
mod path;
pub mod xilinx;

pub use super::yosys::check_version;
pub use area::{Area, XC7VX485T};
pub use path::CriticalPath;
