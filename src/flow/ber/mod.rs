//! The bit error ratio of a receiver behind a simulated link.
//!
//! A measurement is cut into numbered *bursts*. Each starts both link and receiver afresh, from a
//! seed of its own, so bursts can run anywhere and in any order, and their counts simply add.

mod behaviour;
mod canonical;
mod command;
mod curve;
pub mod experiment;
mod merge;
mod pool;
mod progress;
mod record;
mod run;
mod shard;
mod sweep;
#[cfg(test)]
mod tests;
mod theory;

pub use crate::links::pam::ber::engine::Engine;
pub use curve::{Curve, FEC_LIMIT, decibels};
pub use experiment::{Effort, Experiment, Subject};
pub use merge::merge;
pub use run::{Checkpoint, Run};
pub use shard::Shard;
pub use sweep::Sweep;
pub use theory::Theory;
