//! A header whose fields lie at fixed offsets.

use super::number::Order;
use super::region::Region;
use crate::error::Result;

/// The offsets are constants of a format, and lie within the length that was read.
pub struct Fields {
    bytes: Vec<u8>,
    order: Order,
}

impl Fields {
    /// The first `len` bytes of `region`, which must have so many.
    pub fn read(region: &Region, len: u64, order: Order) -> Result<Self> {
        Ok(Self { bytes: region.read(0, len)?, order })
    }

    /// An unsigned integer of `len` bytes.
    pub fn unsigned(&self, at: usize, len: usize) -> u64 {
        self.order.unsigned(&self.bytes[at..at + len])
    }

    pub fn u16(&self, at: usize) -> u64 {
        self.unsigned(at, 2)
    }

    pub fn u32(&self, at: usize) -> u64 {
        self.unsigned(at, 4)
    }

    pub fn f32(&self, at: usize) -> f32 {
        f32::from_bits(self.u32(at) as u32)
    }

    pub fn f64(&self, at: usize) -> f64 {
        f64::from_bits(self.unsigned(at, 8))
    }

    pub fn text(&self, at: usize, len: usize) -> String {
        super::label(&self.bytes[at..at + len])
    }
}
