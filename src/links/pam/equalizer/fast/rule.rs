//! The kernel's constants.

use super::arithmetic::{Gradient, Rails};
use crate::links::pam::equalizer::Equalizer;
use crate::links::pam::front_end::Normalizer;
use crate::simd::WIDTH;

/// The scales of the kernel's numbers, as shifts between them.
///
/// The filter's sum lies at the top of its 32 bits, so that it wraps as the hardware's does.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    /// Down from that sum to an estimate, which is also up from a bias to the sum.
    pub to_estimate: i32,
    /// Down from an estimate to an error, and that error's range.
    pub to_error: i32,
    pub error: Rails,
    /// Down from an accumulator to a weight and to a bias, and its range.
    pub to_weight: i32,
    pub to_bias: i32,
    pub accumulator: Rails,
    /// Down from a weight times the gain to a folded tap, and then up to the sum's scale.
    pub to_folded: i32,
    pub to_top: i32,
    /// Each level's amplitude at an error's scale: as it is, and in a blind start.
    pub targets: [[i32; WIDTH]; 2],
}

impl Scales {
    pub fn of(block: &Equalizer) -> Self {
        let (word, fine, error) = (block.word(), block.fine(), block.error());
        let level = |level: usize| word.quantize(block.pam.amplitude(level as u8));
        let target = |is_blind: bool, level: i64| {
            let target = if is_blind { level.signum() * block.blind_target() } else { level };
            block.as_target(target) as i32
        };
        Self {
            to_estimate: 32 - block.soft().width() as i32,
            to_error: fine.frac() - error.frac(),
            error: Rails::of(error),
            to_weight: block.accumulator().frac() - word.frac(),
            to_bias: block.accumulator().frac() - fine.frac(),
            accumulator: Rails::of(block.accumulator()),
            to_folded: word.frac() + Normalizer::GAIN.frac() - block.folded().frac(),
            to_top: 32 - block.pfir().exact().width() as i32,
            targets: [false, true].map(|it| std::array::from_fn(|at| target(it, level(at)))),
        }
    }
}

/// The constants of the update with one step size.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The shift from a gradient to an accumulator; and the same from the kernel's own sums.
    pub gain: i32,
    pub boost: i32,
    /// A sum beyond these takes any accumulator out of its range.
    pub largest: Rails,
    pub bias_gain: i64,
}

impl Step {
    pub fn of(block: &Equalizer, gradient: &Gradient, shift: u32) -> Self {
        let (format, width) = (block.accumulator(), block.accumulator().width() as i32);
        let gain = format.frac() - block.gradient_frac() - shift as i32;
        let boost = (gain + gradient.appended).min(width);
        Self {
            gain,
            boost,
            largest: Rails(-1 << (width - boost), 1 << (width - boost)),
            bias_gain: i64::from(block.bias) << (gain + gradient.bias_appended),
        }
    }
}
