//! The golden model of the AGC.

use super::Agc;
use crate::links::pam::front_end::Normalizer;
use crate::numeric::{Delay, Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: Agc,
    target: i64,
    offset: i64,
    gain: i64,
    /// The top bits of each accumulator, on their way to the data path.
    offsets: Delay<i64>,
    gains: Delay<i64>,
}

impl Model {
    pub fn new(block: &Agc) -> Self {
        Self {
            block: *block,
            target: block.target(),
            offset: 0,
            gain: Agc::START_GAIN << Agc::GAIN.frac(),
            offsets: Delay::new(block.offset_lag(), 0),
            gains: Delay::new(block.gain_lag(), Agc::START_GAIN << Normalizer::GAIN.frac()),
        }
    }

    /// Normalises one word of `symbols` into `outputs`, and moves the loops, slowly if `is_slow`.
    pub fn step(&mut self, symbols: &[i64], is_slow: bool, outputs: &mut [i64]) {
        let (block, frac) = (&self.block, self.block.offset().frac());
        let (offset, gain) = (*self.offsets.oldest(), *self.gains.oldest());
        let centred = |symbol: i64| (symbol << (frac - block.input.frac())) - offset;
        let exact_frac = frac + Normalizer::GAIN.frac();
        for (output, &symbol) in outputs.iter_mut().zip(symbols) {
            let exact = centred(symbol) * gain;
            *output = block.output.narrow(exact, exact_frac, Rounding::Floor, Overflow::Saturate);
        }

        let (mut total, mut shortfall) = (0, self.target);
        for on_time in (1..=block.watched()).map(|lanes| lanes * block.group - 1) {
            let coarse = outputs[on_time] >> (block.output.frac() - Agc::COARSE_FRAC);
            total += centred(symbols[on_time]);
            shortfall -= coarse.max(-coarse - 1);
        }
        let [quick, slow] = Agc::SHIFTS;
        let boost = if is_slow { 0 } else { slow - quick };
        self.offset = block.fine_offset().saturate(self.offset + (total << boost));
        let change = (gain + Agc::GAIN_BIAS) * shortfall;
        self.gain = Agc::GAIN.saturate(self.gain + (change << boost));
        self.offsets.shift(self.offset >> slow);
        self.gains.shift(self.gain >> (Agc::COARSE_FRAC + slow));
    }
}
