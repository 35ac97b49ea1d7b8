//! The golden model of the unwrapper.

use super::{Gear, Unwrapper};
use crate::links::pam::timing::feedforward::arctangent::{Arctangent, Estimate};
use crate::links::pam::timing::{SamplingPoint, offset_meter};
use crate::numeric::{Delay, Format, Rounding};

const FRAC: i32 = Arctangent::PHASE.frac();

/// Whether there is a clock tone, and the gear that follows from how long it has lasted.
#[derive(Clone, Debug)]
pub struct Gearing {
    gears: Vec<Gear>,
    lead_words: [usize; 2],
    /// By how many words the coherent windows lead the others.
    lead: usize,
    pub has_tone: bool,
    /// The words of tone so far.
    lasted: usize,
    gear: usize,
}

impl Gearing {
    pub fn new(block: &Unwrapper) -> Self {
        let (gears, lead_words) = (block.gears(), block.lead_words());
        Self { gears, lead_words, lead: 0, has_tone: false, lasted: 0, gear: 0 }
    }

    /// Takes whether a word's window is coherent, and gives the word's gear.
    pub fn step(&mut self, coherent: bool) -> Gear {
        if !self.has_tone {
            (self.gear, self.lasted) = (0, 0);
        } else if self.gear + 1 < self.gears.len() {
            self.gear += usize::from(self.lasted == self.gears[self.gear].until);
            self.lasted += 1;
        }
        let [enough, most] = self.lead_words;
        self.lead = if coherent { most.min(self.lead + 1) } else { self.lead.saturating_sub(1) };
        self.has_tone = self.lead >= if self.has_tone { 1 } else { enough };
        self.gears[self.gear]
    }

    /// Whether the drift is to be forgotten.
    pub fn forgets(&self) -> bool {
        !self.has_tone && self.gears.len() > 1
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    block: Unwrapper,
    residual_frac: i32,
    drift_format: Format,
    horizon: (i64, i32),
    gearing: Gearing,
    estimate: i64,
    residual: i64,
    drift: i64,
    drifts: Delay<i64>,
    /// The sampling phase, which does not wrap.
    unwrapped: i64,
    meter: offset_meter::model::Model,
}

impl Model {
    pub fn new(block: &Unwrapper) -> Self {
        Self {
            block: *block,
            residual_frac: block.residual().frac(),
            drift_format: block.drift(),
            horizon: block.rounded_horizon(),
            gearing: Gearing::new(block),
            estimate: 0,
            residual: 0,
            drift: 0,
            drifts: Delay::new(Unwrapper::DRIFT_LAG, 0),
            unwrapped: 0,
            meter: offset_meter::model::Model::new(&block.offset_meter()),
        }
    }

    pub fn step(&mut self, Estimate { phase, coherent }: Estimate) -> SamplingPoint {
        let Gear { shift, drift_shift, .. } = self.gearing.step(coherent);
        let (frac, drift_frac) = (self.residual_frac, self.drift_format.frac());
        let drift = *self.drifts.oldest() >> (drift_frac - frac);
        let moved = (phase - std::mem::replace(&mut self.estimate, phase)) << (frac - FRAC);
        self.residual =
            nearest_turn(self.residual - (self.residual >> shift) + drift - moved, frac);

        let coarse = self.residual >> (frac - Unwrapper::COARSE_FRAC);
        let correction = coarse << (drift_frac - Unwrapper::COARSE_FRAC - drift_shift);
        let corrected = self.drift_format.saturate(self.drift - i64::from(coherent) * correction);
        self.drift = if self.gearing.forgets() { 0 } else { corrected };
        self.drifts.shift(self.drift);
        self.meter.step(self.drift, drift_frac);

        let (horizon, horizon_frac) = self.horizon;
        let ahead = Rounding::Floor.shift(drift * horizon, frac + horizon_frac - FRAC);
        let left = self.residual >> (frac - FRAC);
        self.sample_at(phase + ahead + left - (left >> shift))
    }

    /// Moves to the nearest instant that has this raw `phase`.
    fn sample_at(&mut self, phase: i64) -> SamplingPoint {
        let (frac, before) = (Unwrapper::PHASE.frac(), self.unwrapped);
        let dropped = FRAC - frac;
        let rounded = (phase + (1 << (dropped - 1))) >> dropped;
        self.unwrapped += nearest_turn(rounded - before, frac);
        let slips = (self.unwrapped >> frac) - (before >> frac);
        SamplingPoint {
            position: self.unwrapped.rem_euclid(1 << frac) * self.block.phases as i64,
            count: (self.block.lanes as i64 - slips) as usize,
            lacks_tone: !self.gearing.has_tone,
        }
    }

    pub fn offset(&self) -> i64 {
        self.meter.offset()
    }
}

/// A `raw` phase with `frac` fraction bits, less its nearest whole number.
fn nearest_turn(raw: i64, frac: i32) -> i64 {
    raw << (64 - frac) >> (64 - frac)
}
