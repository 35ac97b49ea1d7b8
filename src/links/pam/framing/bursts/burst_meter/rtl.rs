//! The hardware of the burst meter.

use std::rc::Rc;

use super::BurstMeter;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::front_end::Reciprocal;
use crate::numeric::{Format, Rounding};

pub fn build(block: &BurstMeter) -> Result<Rc<Module>, Fault> {
    let (watched, words) = (block.watched(), block.window_words());
    let mut m = Builder::new(
        "burst_meter",
        "Burst meter. Takes the mean of the latest symbols, slices them about it for the \
         synchroniser, and takes their mean distance from it as the level.",
    );
    m.dimension("lane", block.lanes);
    m.parameter("symbols in the window", watched * words);
    let values = m.inputs("values", block.value, block.lanes, 0, "consecutive symbols");

    m.section("The mean.");
    let word = m.long_sum("word_total", &values[..watched]);
    let exact = m.moving_sum("total", &word, words).scaled(-block.shift());
    let mean = m.wire("window_mean", exact.round(block.mean.frac(), Rounding::Floor));
    m.output("mean", block.mean, &mean, block.mean_latency(), "the DC level");

    m.section("Each symbol's deviation from it.");
    let baseline = m.wire("baseline", exact.round(block.value.frac(), Rounding::Floor));
    let values = m.align_all(&values, block.mean_latency());
    let deviations = m.registers("deviation", values.iter().map(|value| value - &baseline));
    let slices = m.wires("is_high", deviations.iter().map(|it| !it.is_negative()));
    m.outputs("slices", Format::BIT, &slices, block.slice_latency(), "at or above the mean");

    m.section("The level.");
    let magnitudes = deviations[..watched].iter().map(Value::rough_magnitude);
    let magnitudes = m.registers("magnitude[watched]", magnitudes);
    let word = m.long_sum("word_magnitude", &magnitudes);
    let exact = m.moving_sum("total_magnitude", &word, words).scaled(-block.shift());
    let level = m.register("mean_magnitude", exact.saturated(Reciprocal::LEVEL));
    m.output("level", Reciprocal::LEVEL, &level, block.latency(), "the mean magnitude");
    m.finish()
}
