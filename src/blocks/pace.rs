//! How much logic lies between two registers.

use crate::numeric::ceil_log2;

/// The depth of the pipeline that a clock needs. Logic may take 55% of the period; the rest is
/// left for routing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    /// A product is narrowed on its way into the next multiplier, and trees take 16 terms a clock.
    Slow,
    /// A product takes a clock, and trees 4 terms.
    Usual,
    /// A product takes both registers of a DSP48E1, and the update one more of its own.
    Fast,
}

impl Pace {
    pub fn of(clock_mhz: f64) -> Self {
        match clock_mhz {
            ..=110.0 => Self::Slow,
            ..=170.0 => Self::Usual,
            _ => Self::Fast,
        }
    }

    /// The registers behind a multiplier.
    pub fn product_clocks(self) -> u32 {
        1 + u32::from(self == Self::Fast)
    }

    /// The two-input levels of the filter's tree between registers.
    pub fn tree_levels(self) -> u32 {
        if self == Self::Slow { 4 } else { 2 }
    }

    /// The clocks of that tree over `count` terms.
    pub fn tree_stages(self, count: usize) -> u32 {
        ceil_log2(count).div_ceil(self.tree_levels()).max(1)
    }
}
