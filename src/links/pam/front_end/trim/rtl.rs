//! The hardware of the trim.

use std::rc::Rc;

use super::Trim;
use crate::hdl::{Builder, Fault, Module, Table};
use crate::links::pam::front_end::LevelEstimator;
use crate::numeric::Format;

pub fn build(block: &Trim) -> Result<Rc<Module>, Fault> {
    let (format, frac) = (block.estimator.mean, Trim::FACTOR.frac());
    let mut m = Builder::new(
        "trim",
        "Trim. A wide level estimator reads the guard as well as the header. Those symbols are known, so \
         their effect on the level and the mean is looked up by the header's last lane, and undone.",
    );
    let end_lane = m.input("end_lane", block.end_lane, 0, "the lane of the header's last symbol");
    let inverted = m.input("inverted", Format::BIT, 0, "the signal is inverted");
    let mean = m.input("mean", format, 0, "the level estimator's mean");
    let level = m.input("level", LevelEstimator::LEVEL, 0, "the level estimator's level");

    m.section("The level times each factor.");
    let scales = Table::new("scale_for", block.end_lane, frac, |lane| block.factors_at(lane).0);
    let shares =
        Table::new("mean_share_for", block.end_lane, frac, |lane| block.factors_at(lane).1);
    let scale = m.register("scale", scales.at(&end_lane));
    let share = m.register_outside_dsp("mean_share", shares.at(&end_lane));
    let signed_level = m.register_outside_dsp("signed_level", inverted.select(&level, -&level));
    let level = m.align(&level, 1);
    let (scaled, correction) =
        (m.register("scaled", level * scale), m.register("correction", signed_level * share));

    m.section("The corrected reading. The mean can wrap only for a signal that lies on a rail.");
    let mean = m.align(&mean, 2);
    // Nothing but the sum lies before this register, so the multiplier's own adder can form it.
    let mean = m.cleared_register("offset", mean + correction);
    let mean = mean.wrapped(format);
    let level = m.cleared_register("size", scaled.saturated(LevelEstimator::LEVEL));

    m.output("trimmed_mean", format, &mean, Trim::LATENCY, "the DC offset");
    m.output(
        "trimmed_level",
        LevelEstimator::LEVEL,
        &level,
        Trim::LATENCY,
        "the signal's magnitude",
    );
    m.finish()
}
