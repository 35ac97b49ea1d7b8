//! The bit error ratio of a receiver behind a simulated link.
//!
//! A measurement is cut into numbered *bursts*. Each starts both link and receiver afresh, from a
//! seed of its own, so bursts can run anywhere and in any order, and their counts simply add.

#[cfg(test)]
mod accuracy;
mod behaviour;
mod canonical;
mod command;
mod curve;
mod dmt;
mod engine;
mod feedback;
mod merge;
#[cfg(test)]
mod options;
mod pam;
mod pool;
mod progress;
mod record;
mod run;
mod score;
mod shard;
mod sweep;
mod tally;
#[cfg(test)]
mod tests;
mod theory;
#[cfg(test)]
mod tracking_reference;
mod trial;
#[cfg(test)]
mod updates;
#[cfg(test)]
mod versions;

pub use curve::{Curve, FEC_LIMIT, decibels};
pub use dmt::DmtTrial;
pub use engine::Engine;
pub use merge::merge;
pub use pam::PamTrial;
pub use run::{Checkpoint, Run};
pub use shard::Shard;
pub use sweep::Sweep;
pub use tally::{Tally, student};
pub use theory::Theory;
pub use trial::{Effort, Subject, Trial};
