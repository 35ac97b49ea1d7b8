//! The hardware of the normaliser.

use std::rc::Rc;

use super::Normalizer;
use crate::dsp::PipelineDepth;
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::links::pam::front_end::LevelEstimator;
use crate::numeric::Format;

/// The settings come a clock before the symbols that they first apply to.
pub const SYMBOL_AGE: u32 = 1;

pub fn build(block: &Normalizer) -> Result<Rc<Module>, Fault> {
    let estimator = &block.estimator;
    let mut m = Builder::new(
        "normalizer",
        "Normaliser. Subtracts the DC offset and applies the gain and polarity that were measured \
         on the last header, which puts the outer levels at -1 and 1.",
    );
    m.dimension("lane", block.lanes);
    let capture = m.input("capture", Format::BIT, 0, "take the settings below from this word on");
    let mean = m.input("mean", estimator.mean(), 0, "the DC offset");
    let level = m.input("level", LevelEstimator::LEVEL, 0, "the signal's magnitude");
    let invert = m.input("invert", Format::BIT, 0, "the signal is inverted");
    let symbols =
        m.inputs("symbols", estimator.sum, block.lanes, SYMBOL_AGE, "down-sampled symbols");

    m.section("The settings of this frame. A table takes the reciprocal of the level.");
    let frac = Normalizer::GAIN.frac();
    let gains = Table::new("gain_for", LevelEstimator::LEVEL, frac, |level| block.gain_for(level));
    let size = m.hold("gain_size", &capture, &gains.at(&level), 1 << frac);
    let offset = m.hold("offset", &capture, &mean, 0);
    let inverted = m.hold("held_invert", &capture, &invert, 0);
    let gain = m.register("gain", inverted.select(-&size, &size));

    m.section("Subtract, multiply, narrow.");
    let centred = m.registers("centred", symbols.iter().map(|symbol| symbol - &offset));
    let narrowed = scale(&mut m, &centred, &gain, block.output, block.pipeline, SYMBOL_AGE + 1);
    let age = SYMBOL_AGE + Normalizer::latency(block.pipeline);

    m.outputs("normalized", block.output, &narrowed, age, "symbols with outer levels at -1 and 1");
    m.output("inverted", Format::BIT, &inverted, SYMBOL_AGE, "the gain is negative");
    m.finish()
}

/// The `centred` symbols, which have `age`, times the `gain`: all but the normaliser's first clock.
pub fn scale(
    m: &mut Builder,
    centred: &[Value],
    gain: &Value,
    output: Format,
    pipeline: PipelineDepth,
    age: u32,
) -> Vec<Value> {
    let scaled = m.registers("scaled", centred.iter().map(|symbol| symbol * gain));
    let scaled = m.align_all(&scaled, age + pipeline.product_clocks());
    let narrowed = m.wires("narrowed", scaled.iter().map(|x| x.saturated(output)));
    m.align_all(&narrowed, age + Normalizer::latency(pipeline) - 1)
}
