//! The Schalkwijk-Kailath encoder: each message's level, then rounds that cancel its noise.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

/// The age of the DAC's samples.
pub const LATENCY: u32 = 7;
