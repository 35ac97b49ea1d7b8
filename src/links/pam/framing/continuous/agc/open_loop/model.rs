//! The golden model of the open-loop AGC.

use super::OpenLoopAgc;
use crate::links::pam::framing::continuous::agc::START_GAIN;
use crate::links::pam::front_end::{Normalizer, Reciprocal, reciprocal};
use crate::numeric::{Delay, Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: OpenLoopAgc,
    mean: i64,
    level: i64,
    /// The settings on their way to the data path.
    offsets: Delay<i64>,
    gains: Delay<i64>,
}

impl Model {
    pub fn new(block: &OpenLoopAgc) -> Self {
        Self {
            block: *block,
            mean: 0,
            level: block.start_level(),
            offsets: Delay::new(block.offset_lag(), 0),
            gains: Delay::new(block.gain_lag(), START_GAIN << Normalizer::GAIN.frac()),
        }
    }

    /// The raw offset and the raw gain for the next word.
    pub fn settings(&self) -> (i64, i64) {
        (*self.offsets.oldest(), *self.gains.oldest())
    }

    /// The raw offset that the latest word has sent on its way.
    pub fn latest_offset(&self) -> i64 {
        self.mean >> OpenLoopAgc::GUARD_BITS
    }

    /// Takes that word's `symbols`, and moves the averages, slowly if `is_slow`.
    #[inline(always)]
    pub fn step<T: Copy + Into<i64>>(&mut self, symbols: &[T], is_slow: bool) {
        let (block, group, offset) = (&self.block, self.block.0.group, *self.offsets.oldest());
        let (mut total, mut size) = (0, 0);
        for on_time in (1..=block.watched()).map(|lanes| symbols[lanes * group - 1].into()) {
            total += on_time + offset;
            size += on_time.max(-on_time - 1);
        }
        let frac = block.0.input.frac() + block.watched().ilog2() as i32;
        let shift = block.shifts()[usize::from(is_slow)];
        for (average, format, sum) in
            [(&mut self.mean, block.mean(), total), (&mut self.level, block.level(), size)]
        {
            let word = format.narrow(sum, frac, Rounding::Floor, Overflow::Saturate);
            *average += (word >> shift) - (*average >> shift);
        }
        let level = self.level >> (block.level().frac() - Reciprocal::LEVEL.frac());
        self.gains.shift(reciprocal::model::gain(&block.reciprocal(), level));
        self.offsets.shift(self.latest_offset());
    }
}
