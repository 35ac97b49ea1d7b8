//! The hardware of the normaliser.

use std::rc::Rc;

use super::Normalizer;
use crate::hdl::{Builder, Fault, Module, Table};
use crate::links::pam::front_end::LevelEstimator;
use crate::numeric::Format;

pub fn build(block: &Normalizer) -> Result<Rc<Module>, Fault> {
    let (estimator, age) = (&block.estimator, Normalizer::LATENCY);
    let phases = Format::index(estimator.phases);
    let mut m = Builder::new(
        "normalizer",
        "Normaliser. Holds the phase, the DC offset, the gain and the polarity that were measured \
         on the last header. The down-sampler applies the first two, and the taps the others.",
    );
    let capture = m.input("capture", Format::BIT, 0, "take the readings below");
    let best_phase = m.input("best_phase", phases, 0, "the middle of the eye");
    let mean = m.input("mean", estimator.mean, 0, "the signal's mean");
    let level = m.input("level", LevelEstimator::LEVEL, 0, "its magnitude");
    let invert = m.input("invert", Format::BIT, 0, "it is inverted");

    m.section("The settings of this frame. A table takes the reciprocal of the level.");
    let frac = Normalizer::GAIN.frac();
    let gains = Table::new("gain_for", LevelEstimator::LEVEL, frac, |level| block.gain_for(level));
    let phase = m.hold("held_phase", &capture, &best_phase, 0);
    let offset = m.hold("held_offset", &capture, &mean, 0);
    let size = m.hold("gain_size", &capture, &gains.at(&level), 1 << frac);
    let inverted = m.hold("held_invert", &capture, &invert, 0);
    let gain = m.state("signed_gain", Normalizer::GAIN, 1 << frac, age);
    let signed = inverted.select(size.inverted(), &size) + inverted.scaled(-frac);
    let gain = m.update(gain, signed.known_within(Normalizer::GAIN));

    m.output("phase", phases, &phase, age, "the sampling phase");
    m.output("offset", estimator.mean, &offset, age, "the DC offset");
    m.output("gain", Normalizer::GAIN, &gain, age + 1, "negative for an inverted signal");
    m.finish()
}
