//! The error counter: payload bits, wrong bits and frames since reset.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use super::Pam;
use crate::hdl::tree_stages;
use crate::numeric::Format;

/// Compares the payload with the test pattern.
#[derive(Clone, Copy, Debug)]
pub struct Counter {
    pub lanes: usize,
    pub pam: Pam,
}

impl Counter {
    /// A total. It wraps, after 5.8 years at 100 Gbit/s.
    pub const TOTAL: Format = Format::unsigned(64, 0);

    /// Clocks for the adder tree over the lanes, then for the totals.
    pub fn latency(&self) -> u32 {
        tree_stages(self.lanes) + 1
    }
}
