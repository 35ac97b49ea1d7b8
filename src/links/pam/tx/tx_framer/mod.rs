//! The transmit framer: generates the header, training and test payload, starting in any lane.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::prbs::Prbs;
use crate::links::pam::Frame;
use crate::numeric::Format;

/// Gives frame after frame without a gap, and says which lanes hold payload.
#[derive(Clone, Copy, Debug)]
pub struct TxFramer {
    /// No more than the symbols between the header and the payload, or than half the payload.
    pub lanes: usize,
    pub frame: Frame,
}

impl TxFramer {
    /// The age at which the payload's lanes are known.
    pub const RUN_AGE: u32 = 1;
    /// The age of the codes.
    pub const LATENCY: u32 = 4;

    /// A number of lanes.
    pub fn count(&self) -> Format {
        Format::index(self.lanes + 1)
    }

    /// The PRBS generator, which takes over in the first word that lies wholly after the header.
    pub fn prbs(&self) -> Prbs {
        let Frame { pam, polynomial, .. } = self.frame;
        let end_lane = Format::range(-(self.lanes as i128), -1, 0);
        Prbs { lanes: self.lanes, pam, polynomial, end_lane, start: -1 }
    }
}
