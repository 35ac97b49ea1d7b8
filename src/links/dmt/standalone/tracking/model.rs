//! The golden models of the derotator, the detectors and the loop, a symbol at a time.

use super::{Derotator, Detector, Tracker};
use crate::links::dmt::modem::Labels;
use crate::links::dmt::standalone::synchronizer::Synchronizer;
use crate::links::dmt::trellis::level;
use crate::numeric::{Delay, Format, Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Derotation {
    block: Derotator,
    /// A whole turn.
    sines: Vec<i64>,
}

impl Derotation {
    pub fn new(block: &Derotator) -> Self {
        let sines = (0..1 << Derotator::PHASE_BITS).map(|step| block.sine(step)).collect();
        Self { block: block.clone(), sines }
    }

    /// The value of each slot, from a window's `bins` and the `residue` of its delay.
    pub fn apply(&self, bins: &[[i64; 2]], residue: i64) -> Vec<[i64; 2]> {
        let (word, steps) = (self.block.word, self.sines.len() as i64);
        let turn = (self.block.points as i64) << Tracker::RESIDUE.frac();
        let frac = word.frac() + self.block.factor_frac();
        let derotate = |&bin: &i64| {
            let step = (bin * residue * steps).div_euclid(turn);
            let [cos, sin] =
                [step + steps / 4, step].map(|it| self.sines[it.rem_euclid(steps) as usize]);
            let [x, y] = if bin == 0 { [0; 2] } else { bins[bin as usize] };
            [x * cos - y * sin, x * sin + y * cos]
                .map(|part| word.narrow(part, frac, Rounding::NearestEven, Overflow::Saturate))
        };
        self.block.bins.iter().map(derotate).collect()
    }
}

/// The correction that a symbol's `values` and `labels` ask of the loop.
pub fn detect(block: &Detector, values: &[[i64; 2]], labels: &[Labels]) -> i64 {
    let dropped = block.word.frac() - Detector::VALUE_FRAC;
    let cross = |(([x, y], labels), is_used): ((&[i64; 2], &Labels), &[bool; 2])| {
        let [i, q] = [0, 1].map(|axis| level(labels[axis]) * i64::from(is_used[axis]));
        (x >> dropped) * q - (y >> dropped) * i
    };
    let sum = values.iter().zip(labels).zip(&block.is_used).map(cross).sum();
    let frac = Detector::VALUE_FRAC - block.exponent;
    let limited = Tracker::CORRECTION.narrow(sum, frac, Rounding::Floor, Overflow::Saturate);
    (limited * block.gain) >> Detector::GAIN_FRAC
}

/// The loop since a reset.
#[derive(Clone, Debug)]
pub struct Loop {
    block: Tracker,
    /// Each detector's corrections, on their way.
    corrections: [Delay<i64>; 2],
    rate: i64,
    /// From the frame's first window. It does not wrap.
    delay: i64,
}

impl Loop {
    pub fn new(block: &Tracker) -> Self {
        let corrections = block.delays.map(|symbols| Delay::new(symbols as u32, 0));
        Self { block: block.clone(), corrections, rate: 0, delay: 0 }
    }

    /// Moves on to the symbol with this `index`, whose window came after so many `slips`. Returns
    /// the delay that is left in that window.
    pub fn advance(&mut self, index: usize, slips: i64) -> i64 {
        let (block, frac) = (&self.block, self.block.delay().frac());
        let heard = block.listens().into_iter().zip(&self.corrections);
        let correction: i64 =
            heard.filter(|(symbols, _)| symbols.contains(&index)).map(|it| it.1.oldest()).sum();
        if index == block.training.start {
            (self.delay, self.rate) = (slips << frac, 0);
        } else {
            self.delay += self.rate + (correction << block.integral_shift());
            self.rate = block.rate().saturate(self.rate + correction);
        }
        self.wrapped(self.delay - (slips << frac), Tracker::RESIDUE)
    }

    /// Takes what both detectors made of that symbol.
    pub fn hear(&mut self, corrections: [i64; 2]) {
        for (line, correction) in self.corrections.iter_mut().zip(corrections) {
            line.shift(correction);
        }
    }

    /// The delay, to the nearest sample.
    pub fn wanted_slips(&self) -> i64 {
        self.wrapped(self.delay + (1 << (self.block.delay().frac() - 1)), Synchronizer::SLIPS)
    }

    fn wrapped(&self, delay: i64, format: Format) -> i64 {
        format.narrow(delay, self.block.delay().frac(), Rounding::Floor, Overflow::Wrap)
    }
}
