//! Momentum, which speeds up the slowest modes of LMS and leaves the others as they are.
//!
//! A filter that aims at an adaptive response can trade its own taps against that response's at
//! almost no change in the error. Only the noise tells which is better, so plain LMS takes some
//! 50,000 symbols over it, and a step that would be quicker is unstable in the strong modes.

use super::Steps;
use crate::links::pam::equalizer::Equalizer;
use crate::numeric::Format;

/// Each coefficient has a *velocity*: a leaky sum of its changes. With every update, `2^-shift` of
/// that is added to the coefficient, and an eighth as much leaks away. So a change that persists is
/// made nine times over, while a short one is made once.
///
/// The velocities stay at zero until decisions can be trusted: the large changes that open the eye
/// would carry the taps past their goal, and close it again.
#[derive(Clone, Copy, Debug)]
pub struct Momentum {
    pub shift: u32,
}

impl Momentum {
    pub const LEAK_SHIFT: u32 = 3;
    /// It must be slower than the loop's delay by about this factor, or the strong modes would ring.
    const SLOWER: f64 = 8.0;

    /// A coefficient and its velocity, both of the accumulator's `format`, after an update by
    /// `change`. Either stays where it is if it would leave its range.
    #[inline]
    pub fn update(
        momentum: Option<Self>,
        format: Format,
        [value, velocity]: [&mut i64; 2],
        change: i64,
    ) {
        let add = |to: &mut i64, change: i64| {
            if format.saturate(*to + change) == *to + change {
                *to += change;
            }
        };
        let Some(Self { shift }) = momentum else { return add(value, change) };
        let drift = *velocity >> shift;
        add(value, change + drift);
        add(velocity, change - (drift >> Self::LEAK_SHIFT));
    }
}

impl Equalizer {
    /// Whether its update has momentum, which it does where a trellis gains from the best response.
    pub fn has_momentum(&self) -> bool {
        self.detector().has_trellis()
    }

    /// The shifts of the update: in training, there once the eye is open, and after training.
    ///
    /// A training step may be near the stability bound, where the phase lag of momentum would make
    /// the loop ring. So it is halved when that sets in.
    pub fn shifts(&self, Steps { training, tracking, .. }: Steps) -> [u32; 3] {
        [training, (training + u32::from(self.has_momentum())).min(tracking), tracking]
    }

    /// The momentum, if the coefficients adapt. It is as quick as their strongest modes.
    pub fn momentum(&self) -> Option<Momentum> {
        let steps = self.steps.filter(|_| self.has_momentum())?;
        let delay = f64::from(self.tap_lag() + self.further_lag());
        let least = libm::log2(Momentum::SLOWER * delay).round() as u32;
        Some(Momentum {
            shift: steps.tracking.saturating_sub(self.update_lanes.ilog2()).max(least),
        })
    }
}
