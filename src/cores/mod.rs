//! Blocks wired into whole cores, each with its plan, its model and its RTL.

pub mod dmt;
pub mod feedback;
pub mod receiver;
mod shown;
pub mod transmitter;
