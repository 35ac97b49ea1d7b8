//! The golden model of the arctangent.

use super::{Arctangent, Estimate};
use crate::links::pam::timing::feedforward::clock_tone::model::Tone;

#[derive(Clone, Debug)]
pub struct Model {
    origin: i64,
    angles: [i64; Arctangent::ROTATIONS + 1],
}

impl Model {
    pub fn new(block: &Arctangent) -> Self {
        Self { origin: block.origin(), angles: std::array::from_fn(Arctangent::angle) }
    }

    pub fn of(&self, [i_power, q_power, cross]: Tone) -> Estimate {
        let turn = 1 << Arctangent::PHASE.frac();
        let (mut x, mut y, mut phase) = (i_power - q_power, 2 * cross, self.origin);
        if x < 0 {
            (x, y, phase) = (-x - 1, -y - 2, phase + turn / 2);
        }
        for (rotation, angle) in self.angles.iter().enumerate() {
            let way = if y < 0 { -1 } else { 1 };
            phase += way * angle;
            if rotation < Arctangent::ROTATIONS {
                // Whichever of the two steps is subtracted takes one more away.
                let (dx, dy) = (way * (y >> rotation), -way * (x >> rotation));
                (x, y) = if y < 0 { (x + dx - 1, y + dy) } else { (x + dx, y + dy - 1) };
            }
        }
        let (share, frac) = Arctangent::COHERENCE;
        Estimate {
            phase: phase.rem_euclid(turn),
            coherent: x << frac > share * (i_power + q_power),
        }
    }
}
