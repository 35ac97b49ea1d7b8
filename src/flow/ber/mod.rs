//! The bit error ratio of a receiver behind a simulated channel: see [`Design::ber`].
//!
//! A measurement is cut into numbered *trials*. Each resets both channel and receiver and has its
//! own seed, so trials can run anywhere and in any order, and their counts simply add.

mod behaviour;
mod canonical;
mod command;
mod compare;
mod curve;
mod measured;
mod merge;
mod options;
mod pool;
mod progress;
mod record;
mod report;
mod run;
mod shard;
mod sweep;
#[cfg(test)]
mod tests;

pub(crate) use compare::compare;
pub use curve::{Curve, Point};
pub(crate) use curve::{FEC_LIMIT, decibels};
pub(crate) use merge::merge;
pub use options::Options;
pub(crate) use options::{check_target, is_near};
pub use report::Summary;
pub(crate) use run::{Checkpoint, Run};
pub(crate) use shard::Shard;
pub(crate) use sweep::Sweep;

use crate::design::Design;
use crate::error::Result;

impl Design {
    /// Measures a BER curve on the design's `channel`. On a terminal it shows a progress bar.
    ///
    /// # Errors
    ///
    /// If an option is out of range or does not suit the link, or the channel cannot be simulated.
    ///
    /// ```
    /// let mut options = deeplane::ber::Options::snr([15.0, 17.0]);
    /// options.symbols = Some(200_000);
    /// let curve = deeplane::Design::load("vc707", &[])?.ber(&options)?;
    /// assert!(curve.crossing(1e-3).is_some_and(|snr_db| (snr_db - 16.54).abs() < 0.3));
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn ber(&self, options: &Options) -> Result<Curve> {
        Run::new(self, options)?.measure(None)
    }

    /// As [`Design::ber`], with all else that `deeplane ber` says of the run.
    ///
    /// # Errors
    ///
    /// As for [`Design::ber`].
    ///
    /// ```
    /// let mut options = deeplane::ber::Options::snr([15.0]);
    /// options.symbols = Some(10_000);
    /// let summary = deeplane::Design::load("vc707", &[])?.ber_summary(&options)?;
    /// assert_eq!(serde_json::json!(summary)["seed"], 1);
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn ber_summary(&self, options: &Options) -> Result<Summary> {
        let run = Run::new(self, options)?;
        let curve = run.measure(None)?;
        Ok(Summary { report: run.report(&curve, options.target_ber, false)?, curves: vec![curve] })
    }
}
