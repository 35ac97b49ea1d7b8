//! Statistics: error counts with their confidence, theoretical curves, correlations and fits.

pub mod correlate;
mod least_squares;
mod tally;
pub mod theory;

pub use least_squares::NormalEquations;
pub use tally::{Tally, student};
