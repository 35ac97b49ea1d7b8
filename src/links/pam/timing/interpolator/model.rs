//! The golden model of the interpolator.

use super::{Bend, Interpolator};
use crate::dsp::Window;
use crate::numeric::{Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: Interpolator,
    window: Window,
    /// A group for the lane before the first, and for each lane.
    pub values: Vec<i64>,
}

impl Model {
    pub fn new(block: &Interpolator) -> Self {
        Self {
            block: *block,
            window: Window::new(block.lanes * block.phases, block.history()),
            values: vec![0; (block.lanes + 1) * block.group],
        }
    }

    /// Takes one word of samples, and a raw [`Interpolator::position`].
    pub fn step(&mut self, samples: &[i64], position: i64) {
        const ONE: usize = 1 << Interpolator::POSITION_FRAC;
        let (block, output) = (&self.block, self.block.output());
        let bend_bits = block.bend_bits();
        let frac =
            block.sample().frac() + block.sum_shift() + Interpolator::POSITION_FRAC + bend_bits;
        let window = self.window.step(samples);
        let sum_to = |last: usize| window[last + 1 - block.summed..=last].iter().sum::<i64>();
        for index in 0..block.group {
            let time = (block.history() - block.phases - block.reach()) * ONE + position as usize
                - block.half_samples_early(index) * ONE / 2;
            let late = (time % ONE) as i64;
            for (lane, group) in self.values.chunks_exact_mut(block.group).enumerate() {
                let before = time / ONE + lane * block.phases;
                let (left, right, early) = (sum_to(before), sum_to(before + 1), ONE as i64 - late);
                let mut exact = (early * left + late * right) << bend_bits;
                if let Some(Bend { weight, .. }) = block.bend {
                    let bend = left + right - sum_to(before - 1) - sum_to(before + 2);
                    exact += weight * early * late * bend;
                }
                group[index] = output.narrow(exact, frac, Rounding::Floor, Overflow::Saturate);
            }
        }
    }
}
