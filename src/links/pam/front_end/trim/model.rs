//! The golden model of the trim.

use super::Trim;
use crate::links::pam::front_end::LevelEstimator;
use crate::links::pam::front_end::level_estimator::model::Reading;
use crate::numeric::{Overflow, Rounding};

/// Corrects the `reading` of a header that ended in `end_lane`.
pub fn correct(block: &Trim, reading: Reading, end_lane: i64, inverted: bool) -> Reading {
    let (Reading { mean, level, phase }, format) = (reading, block.estimator.mean);
    let (scale, share) = block.factors_at(end_lane);
    let frac = LevelEstimator::LEVEL.frac() + Trim::FACTOR.frac();
    let correction = level * if inverted { share } else { -share };
    let mean = mean + Rounding::Floor.shift(correction, frac - format.frac());
    Reading {
        mean: format.narrow(mean, format.frac(), Rounding::Floor, Overflow::Wrap),
        level: LevelEstimator::LEVEL.saturate((level * scale) >> Trim::FACTOR.frac()),
        phase,
    }
}
