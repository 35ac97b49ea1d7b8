//! The golden model of the feedback AGC.

use super::FeedbackAgc;
use crate::links::pam::framing::continuous::agc::START_GAIN;
use crate::links::pam::front_end::Normalizer;
use crate::numeric::{Delay, Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: FeedbackAgc,
    target: i64,
    offset: i64,
    gain: i64,
    /// The top bits of each accumulator, on their way to the data path.
    offsets: Delay<i64>,
    gains: Delay<i64>,
}

impl Model {
    pub fn new(block: &FeedbackAgc) -> Self {
        Self {
            block: *block,
            target: block.target(),
            offset: 0,
            gain: START_GAIN << FeedbackAgc::GAIN.frac(),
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
        self.offset >> FeedbackAgc::SHIFTS[1]
    }

    /// Takes that word's `symbols`, and moves the loops, slowly if `is_slow`.
    #[inline(always)]
    pub fn step<T: Copy + Into<i64>>(&mut self, symbols: &[T], is_slow: bool) {
        let (block, gain) = (&self.block, *self.gains.oldest());
        let (mut total, mut size) = (0, 0);
        for on_time in (1..=block.watched()).map(|lanes| symbols[lanes * block.0.group - 1].into())
        {
            total += on_time;
            size += on_time.max(-on_time - 1);
        }
        let frac = block.0.input.frac() + Normalizer::GAIN.frac();
        let level = block.level().narrow(size * gain, frac, Rounding::Floor, Overflow::Saturate);
        let shortfall = self.target - level;
        let [quick, slow] = FeedbackAgc::SHIFTS;
        let boost = if is_slow { 0 } else { slow - quick };
        self.offset = block.fine_offset().saturate(self.offset + (total << boost));
        let change = (gain + FeedbackAgc::GAIN_BIAS) * shortfall;
        self.gain = FeedbackAgc::GAIN.saturate(self.gain + (change << boost));
        self.offsets.shift(self.latest_offset());
        self.gains.shift(self.gain >> (FeedbackAgc::COARSE_FRAC + slow));
    }
}
