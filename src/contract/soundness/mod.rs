//! Whether a design that loads can also receive.
//!
//! Each core's model is tried on a clean channel, for a bounded amount of work. If that fails, the
//! likely keys are changed one after another until it passes, so a warning names a tested cure.

mod cure;

pub use cure::Cures;

use std::fmt::{self, Display};

use crate::channel::Strength;

/// A channel that adds next to nothing.
pub const CLEAN: Strength = Strength::SnrDb(60.0);
/// The fractions of its multiples spread evenly, however many are taken.
pub const GOLDEN_RATIO: f64 = 1.618_034;

/// How a trial failed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    LostFrame,
    /// With this bit error ratio.
    Errors(f64),
    /// It had none, but so little margin that a longer run would.
    Marginal,
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LostFrame => f.write_str("loses frames"),
            Self::Errors(ber) => write!(f, "has a BER of {ber:.1e}"),
            Self::Marginal => f.write_str("has almost no margin"),
        }
    }
}
