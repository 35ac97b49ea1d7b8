//! The golden model of the loop filter.

use super::LoopFilter;
use crate::links::pam::timing::{SamplingPoint, offset_meter};
use crate::numeric::{Format, Overflow, Rounding};

/// The loop filter's input from one word of the core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    pub error: i64,
    /// A frame starts without a good one just before it: clear the integrator.
    pub restart: bool,
    /// Repeat one symbol, which delays all later ones by a symbol.
    pub slip: bool,
}

#[derive(Clone, Debug)]
pub struct Model {
    block: LoopFilter,
    drift_format: Format,
    drift: i64,
    meter: offset_meter::model::Model,
    position: i64,
    count: usize,
    /// A slip is pending until a word has room for the extra symbol.
    owes_slip: bool,
}

impl Model {
    pub fn new(block: &LoopFilter) -> Self {
        Self {
            block: *block,
            drift_format: block.drift(),
            drift: 0,
            meter: offset_meter::model::Model::new(&block.offset_meter()),
            position: block.start(),
            count: block.lanes,
            owes_slip: false,
        }
    }

    /// Advances by one word of samples; `reading` is `None` if the core took no word.
    pub fn step(&mut self, reading: Option<Reading>) {
        let (block, frac) = (&self.block, self.drift_format.frac());
        let Reading { error, restart, slip } = reading.unwrap_or_default();
        let weighted = |shift: i32| error << (frac - block.error.frac() - shift);
        let changed = self.drift_format.saturate(self.drift + weighted(block.integral_shift));
        self.drift = if restart { 0 } else { changed };

        let movement = self.drift + weighted(block.proportional_shift);
        let moved = self.position
            + block.movement().narrow(movement, frac, Rounding::Floor, Overflow::Saturate);
        let symbol = block.position().max() as i64 + 1;
        self.position = moved.rem_euclid(symbol);
        self.count = (block.lanes as i64 - moved.div_euclid(symbol)) as usize;
        self.owes_slip |= slip;
        if self.owes_slip && self.count <= block.lanes {
            (self.count, self.owes_slip) = (self.count + 1, false);
        }

        self.meter.step(self.drift, frac);
    }

    pub fn point(&self) -> SamplingPoint {
        let dropped = self.block.position().frac() - self.block.point().frac();
        SamplingPoint { position: self.position >> dropped, count: self.count, lacks_tone: false }
    }

    pub fn offset(&self) -> i64 {
        self.meter.offset()
    }
}
