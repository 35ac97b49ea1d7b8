//! Estimates of area and speed from open tools. None of them is a Vivado result.

mod area;
mod device;
mod dsp_registers;
pub mod ecp5;
mod netlist;
mod nextpnr;
mod path;
pub mod xilinx;

pub use super::yosys::check_version;
pub use area::Area;
pub use device::Device;
pub use path::CriticalPath;
