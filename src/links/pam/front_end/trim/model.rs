//! The golden model of the trim.

use super::Trim;
use crate::links::pam::front_end::LevelEstimator;
use crate::links::pam::front_end::level_estimator::model::Reading;
use crate::links::pam::front_end::normalizer::model::Settings;
use crate::links::pam::sync::model::Detection;
use crate::numeric::{Overflow, Rounding};

/// The normaliser's settings from the level estimator's `reading` at a `header`, after any `trim`.
pub fn settings(trim: Option<&Trim>, reading: Reading, header: Detection) -> Settings {
    let settings = Settings { mean: reading.mean, level: reading.level, inverted: header.inverted };
    trim.map_or(settings, |block| correct(block, settings, header.end_lane))
}

/// Corrects the `settings` that were estimated on a header that ended in `end_lane`.
pub fn correct(block: &Trim, settings: Settings, end_lane: i64) -> Settings {
    let (Settings { mean, level, inverted }, format) = (settings, block.estimator.mean());
    let (scale, share) = block.factors_at(end_lane);
    let frac = LevelEstimator::LEVEL.frac() + Trim::FACTOR.frac();
    let correction = level * if inverted { share } else { -share };
    let mean = mean + Rounding::Floor.shift(correction, frac - format.frac());
    Settings {
        mean: format.narrow(mean, format.frac(), Rounding::Floor, Overflow::Wrap),
        level: LevelEstimator::LEVEL.saturate((level * scale) >> Trim::FACTOR.frac()),
        inverted,
    }
}
