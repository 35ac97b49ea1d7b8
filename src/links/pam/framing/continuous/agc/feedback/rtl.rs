//! The hardware of the feedback AGC.

use std::rc::Rc;

use super::FeedbackAgc;
use crate::hdl::{Builder, Fault, Module, Value, strided};
use crate::links::pam::framing::continuous::agc::START_GAIN;
use crate::links::pam::front_end::Normalizer;
use crate::numeric::{Format, Rounding};

pub fn build(block: &FeedbackAgc) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "agc",
        "Automatic gain control and DC removal. One loop drives the symbols' mean to zero through \
         the down-sampler's offset. Another sets the gain that puts their outer levels at -1 and 1.",
    );
    let values = block.0.lanes * block.0.group;
    m.dimension("lane", values);
    m.parameter("symbols measured in a word", block.watched());
    let symbols = m.inputs("symbols", block.0.input, values, 0, "the down-sampler's symbols");
    let slow = m.input("slow", Format::BIT, 0, "the eye is open: move the loops slowly");
    let format = Format::unsigned(13, Normalizer::GAIN.frac());
    let gain = m.feedback("gain_in_use", format, 1, 0);
    let watched = &strided(&symbols, block.0.group - 1, block.0.group)[..block.watched()];
    let accumulate = |m: &mut Builder, name: &str, (format, start), change: Value, age| {
        let [quick, slowed] = FeedbackAgc::SHIFTS.map(|shift| change.scaled(-shift));
        let change = m.align(&slow, age).select(slowed, quick);
        let change = m.wire(format!("{name}_change"), change);
        let state = m.state_from(format!("{name}_total"), format, &start, age);
        let next = m.wire(format!("{name}_moved"), &state.previous + change).saturated(format);
        m.update(state, next)
    };

    m.section("The offset follows the symbols' mean.");
    let total = m.sum("word_total", watched);
    let age = block.offset_latency();
    let fine = accumulate(&mut m, "offset", (block.fine_offset(), 0.into()), total, age - 1);
    let offset = fine.round(block.0.offset.frac(), Rounding::Floor);
    m.output("offset", block.0.offset, &offset, age, "for the words to come");

    m.section("How far the magnitudes, times the gain, fall short of those of the levels.");
    let magnitudes = m.registers("magnitude[watched]", watched.iter().map(Value::rough_magnitude));
    let (total, age) = (m.sum("word_magnitude", &magnitudes), block.gain_lag() - 4);
    let used = m.align_outside_srl("gain_used", gain.value(), age);
    let level = m.register("level", total * &used);
    let meaning = "the sum of the magnitudes at the right gain";
    let target = Value::named_raw("TARGET", block.target(), FeedbackAgc::COARSE_FRAC, meaning);
    let shortfall = m.register("shortfall", target - level.saturated(block.level()));

    m.section("The gain changes in proportion to itself, so it is as quick at any level.");
    let meaning = "lets the gain grow from 0";
    let bias = Value::named_raw("GAIN_BIAS", FeedbackAgc::GAIN_BIAS, format.frac(), meaning);
    let used = m.align(&used, age + 1);
    let scale = m.register("gain_scale", used + bias);
    let change = m.register("gain_error", scale * shortfall);
    let start = Value::named("START_GAIN", START_GAIN, "the gain after a reset");
    let fine = accumulate(&mut m, "gain", (FeedbackAgc::GAIN, start), change, age + 3);
    m.output("gain", format, gain.value(), 0, "for these symbols");
    m.close(gain, &[fine.round(format.frac(), Rounding::Floor)], block.gain_lag());
    m.finish()
}
