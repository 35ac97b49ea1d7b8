//! Volterra terms: products of the samples in a lane's taps.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::PipelineDepth;
use crate::numeric::Format;

/// The taps whose samples are multiplied: two or three, and tap 0 holds the newest.
pub type Kernel = Vec<usize>;

/// Gives each lane one term for each kernel. Every product is floored and saturated to a sample.
#[derive(Clone, Debug)]
pub struct Volterra {
    pub lanes: usize,
    pub taps: usize,
    /// The samples from one lane's taps to the next's.
    pub stride: usize,
    pub kernels: Vec<Kernel>,
    /// A normalised sample, a term and a weight.
    pub sample: Format,
    /// The filter's output. Each weighted term is floored to its scale, and their sum wraps.
    pub soft: Format,
    pub pipeline: PipelineDepth,
}

impl Volterra {
    /// The samples that all the lanes' taps hold.
    pub fn window(&self) -> usize {
        (self.lanes - 1) * self.stride + self.taps
    }

    /// A clock for each multiplication of the highest order; none without kernels.
    pub fn latency(&self) -> u32 {
        self.kernels.iter().map(|kernel| kernel.len() as u32 - 1).max().unwrap_or(0)
    }

    /// Clocks from the terms to the soft value: the products with the weights, and their sum.
    pub fn weighing_latency(&self) -> u32 {
        self.pipeline.product_clocks() + self.pipeline.tree_stages(self.kernels.len())
    }
}
