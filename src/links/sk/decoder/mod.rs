//! The Schalkwijk-Kailath decoder: a weighted sum of each message's rounds, and a slicer.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

/// The age of the data.
pub const LATENCY: u32 = 5;
