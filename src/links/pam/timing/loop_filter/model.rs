//! The golden model of the loop filter.

use super::LoopFilter;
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

/// Where a word is sampled, and how many symbols it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SamplingPoint {
    pub position: i64,
    pub count: usize,
}

#[derive(Clone, Debug)]
pub struct Model {
    block: LoopFilter,
    coarse_format: Format,
    drift_format: Format,
    ppm_per_drift: (i64, i32),
    drift: i64,
    /// The mean of the coarse drift, times `2^smoothing_shift`.
    smoothed: i64,
    position: i64,
    count: usize,
    /// A slip is pending until a word has room for the extra symbol.
    owes_slip: bool,
}

impl Model {
    pub fn new(block: &LoopFilter) -> Self {
        Self {
            block: *block,
            coarse_format: block.coarse_drift(),
            drift_format: block.drift(),
            ppm_per_drift: block.ppm_per_drift(),
            drift: 0,
            smoothed: 0,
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

        let coarse = self.drift >> (frac - self.coarse_format.frac());
        self.smoothed += coarse - (self.smoothed >> block.smoothing_shift());
    }

    pub fn point(&self) -> SamplingPoint {
        let dropped = self.block.position().frac() - self.block.point().frac();
        SamplingPoint { position: self.position >> dropped, count: self.count }
    }

    /// How much faster the ADC's clock runs than the transmitter's, in [`LoopFilter::OFFSET`].
    pub fn offset(&self) -> i64 {
        let (factor, frac) = self.ppm_per_drift;
        let exact = (self.smoothed >> self.block.smoothing_shift()) * factor;
        let frac = frac + self.coarse_format.frac();
        LoopFilter::OFFSET.narrow(exact, frac, Rounding::Floor, Overflow::Saturate)
    }
}
