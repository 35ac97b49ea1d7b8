//! Statistics: error counts with their confidence, theoretical curves, correlations and fits.

pub mod correlate;
pub mod error_bursts;
pub mod error_timeline;
mod least_squares;
pub mod post_fec;
mod tally;
pub mod theory;

pub use least_squares::NormalEquations;
pub use tally::{Tally, student};
