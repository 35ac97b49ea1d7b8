//! Blocks wired into whole cores, each with its plan, its model and its RTL.

pub mod receiver;
pub mod transmitter;
