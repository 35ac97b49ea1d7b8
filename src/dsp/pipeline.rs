//! The shape of a pipeline: how deep it is, and where its blocks lie.

use crate::numeric::ceil_log2;

/// The depth of the pipeline that a clock needs. Logic may take 55% of the period; the rest is
/// left for routing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PipelineDepth {
    /// A product feeds the next multiplier with no extra register; trees add 16 terms a clock.
    Shallow,
    /// A product takes a clock, and trees add 4 terms a clock.
    Normal,
    /// Products use both DSP48E1 registers, wide trees add 2 terms a clock, LMS takes a clock more.
    Deep,
}

impl PipelineDepth {
    /// The fastest clocks of the normal depth and of the deep one.
    pub const NORMAL_MHZ: f64 = 170.0;
    pub const DEEP_MHZ: f64 = 200.0;

    pub fn of(clock_mhz: f64) -> Self {
        match clock_mhz {
            ..=110.0 => Self::Shallow,
            ..=Self::NORMAL_MHZ => Self::Normal,
            _ => Self::Deep,
        }
    }

    /// The registers behind a multiplier.
    pub fn product_clocks(self) -> u32 {
        1 + u32::from(self == Self::Deep)
    }

    /// The two-input levels between the registers of a tree of wide terms.
    pub fn tree_levels(self) -> u32 {
        match self {
            Self::Shallow => 4,
            Self::Normal => 2,
            Self::Deep => 1,
        }
    }

    /// The depth for blocks off the data path, where a shallow pipeline would save no latency.
    pub fn beside(self) -> Self {
        self.max(Self::Normal)
    }

    /// The clocks of that tree over `count` terms.
    pub fn tree_stages(self, count: usize) -> u32 {
        ceil_log2(count).div_ceil(self.tree_levels()).max(1)
    }
}

/// Where a block lies in a pipeline: the ages of its inputs and of its outputs. A timeline chains
/// these, so that every age follows from the latencies before it.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub input: u32,
    pub output: u32,
}

impl Stage {
    /// A block of this `latency` that starts as soon as the last of its `inputs` is there.
    pub fn after<const N: usize>(inputs: [u32; N], latency: u32) -> Self {
        let input = inputs.into_iter().max().unwrap_or(0);
        Self { input, output: input + latency }
    }

    /// A block of this `latency` that takes our outputs.
    pub fn then(self, latency: u32) -> Self {
        Self::after([self.output], latency)
    }

    pub fn latency(self) -> u32 {
        self.output - self.input
    }
}
