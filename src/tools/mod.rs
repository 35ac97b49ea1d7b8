//! Drivers for the external tools that simulate, check and synthesise generated Verilog.
//!
//! Everything here works on any [`Rtl`](crate::verilog::Rtl) with one clock.

pub mod bench;
mod cache;
pub mod checks;
mod comparison;
#[cfg(test)]
mod fixtures;
#[cfg(test)]
pub mod formal;
mod icarus;
mod loops;
#[cfg(test)]
pub mod mapped;
mod outline;
mod process;
pub mod scratch;
mod simulation;
pub mod synthesis;
mod vectors;
mod verilator;
mod version;
mod yosys;

pub use comparison::{Comparison, Mismatch, compare};
pub use scratch::render;
pub use simulation::{Build, Simulation, Simulator, is_vcd, simulate};
pub use vectors::Vectors;
#[cfg(test)]
pub use verilator::VERILATOR;
#[cfg(test)]
pub use yosys::{INSTALLED as INSTALLED_YOSYS, YOSYS};
