//! Whether a design that loads can also receive.
//!
//! Each link's model is tried on a clean channel, for a bounded amount of work. If that fails, the
//! likely keys are changed one after another until it passes, so a warning names a tested fix.

mod cure;

pub use cure::Cures;

use std::fmt::{self, Display};

use crate::channel::Strength;

/// An SNR at which noise is negligible.
pub const CLEAN: Strength = Strength::SnrDb(60.0);
/// The fractional parts of its multiples spread evenly over 0..1, however many are taken.
pub const GOLDEN_RATIO: f64 = 1.618_034;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    LostFrame,
    /// Without frames: it does not lock, or does not stay so.
    LostLock,
    /// With this bit error ratio.
    Errors(f64),
    /// No errors, but so little margin that a longer run would have some.
    Marginal,
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LostFrame => f.write_str("loses frames"),
            Self::LostLock => f.write_str("does not gain or keep lock"),
            Self::Errors(ber) => write!(f, "has a BER of {ber:.1e}"),
            Self::Marginal => f.write_str("has almost no margin"),
        }
    }
}
