//! The golden model of the normaliser.

use super::Normalizer;
use crate::links::pam::front_end::Settings;
use crate::links::pam::front_end::level_estimator::model::Reading;

/// The settings for a header of which the level estimator gave this `reading`.
pub fn settings(block: &Normalizer, reading: Reading, inverted: bool) -> Settings {
    let gain = block.gain_for(reading.level) * if inverted { -1 } else { 1 };
    Settings { phase: reading.phase, offset: reading.mean, gain }
}
