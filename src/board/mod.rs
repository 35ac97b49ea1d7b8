//! The VC707 with an FMC126: its top level, its constraints and its host commands.

pub mod adc;
pub mod bringup;
pub mod failure;
mod pins;
pub mod project;
