//! The continuous receiver on signals that neither our transmitter nor our channel made.

mod follower;
mod lab;
mod sweeps;
mod verilog;
