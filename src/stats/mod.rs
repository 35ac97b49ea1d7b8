//! Error statistics: counts with their confidence, theoretical curves and correlations.

pub mod correlate;
mod tally;
pub mod theory;

pub use tally::{Tally, student};
