//! The hardware of the AGC.

use std::rc::Rc;

use super::Agc;
use crate::hdl::{Builder, Fault, Module, Value, strided};
use crate::links::pam::front_end::{Normalizer, normalizer};
use crate::numeric::{Format, Rounding};

pub fn build(block: &Agc) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "agc",
        "Automatic gain control and DC removal. One loop drives the outputs' mean to zero, and \
         another their mean magnitude to that of the levels, which puts the outer ones at -1 and 1.",
    );
    let values = block.lanes * block.group;
    m.dimension("lane", values);
    m.parameter("symbols measured in a word", block.watched());
    let symbols = m.inputs("symbols", block.input, values, 0, "down-sampled symbols");
    let slow = m.input("slow", Format::BIT, 0, "the eye is open: move the loops slowly");
    let coarse_gain = |gain: &Value| gain.round(Normalizer::GAIN.frac(), Rounding::Floor);
    let offset = m.feedback("offset", block.offset(), 1, 0);
    let gain = m.feedback("gain", Format::unsigned(13, Normalizer::GAIN.frac()), 1, 1);

    m.section("Subtract, multiply, narrow.");
    let centred = m.registers("centred", symbols.iter().map(|symbol| symbol - offset.value()));
    let outputs =
        normalizer::rtl::scale(&mut m, &centred, gain.value(), block.output, block.pipeline, 1);
    let watched = |values: &[Value]| {
        strided(values, block.group - 1, block.group)[..block.watched()].to_vec()
    };
    let accumulate = |m: &mut Builder, name: &str, (format, start), change: Value, age| {
        let [quick, slowed] = Agc::SHIFTS.map(|shift| change.scaled(-shift));
        let change = m.align(&slow, age).select(slowed, quick);
        let change = m.wire(format!("{name}_change"), change);
        let state = m.state_from(format!("{name}_total"), format, &start, age);
        let next = m.wire(format!("{name}_moved"), &state.previous + change).saturated(format);
        m.update(state, next)
    };

    m.section("The offset follows the symbols' mean.");
    let total = m.sum("word_total", &watched(&centred));
    let age = block.offset_lag() - 1;
    let fine = accumulate(&mut m, "offset", (block.fine_offset(), 0.into()), total, age);
    m.close(offset, &[fine.round(block.offset().frac(), Rounding::Floor)], block.offset_lag());

    m.section("The gain changes in proportion to itself, so it is as quick at any level.");
    let coarse = |output: &Value| output.round(Agc::COARSE_FRAC, Rounding::Floor).rough_magnitude();
    let magnitudes = m.registers("magnitude[watched]", watched(&outputs).iter().map(coarse));
    let meaning = "the sum of the magnitudes at the right gain";
    let target = Value::named_raw("TARGET", block.target(), Agc::COARSE_FRAC, meaning);
    let total = m.sum("word_magnitude", &magnitudes);
    let (shortfall, age) = (m.wire("shortfall", target - total), block.gain_lag());
    let meaning = "lets the gain grow from 0";
    let bias = Value::named_raw("GAIN_BIAS", Agc::GAIN_BIAS, Normalizer::GAIN.frac(), meaning);
    let used = m.align(gain.value(), age - 2);
    let scale = m.register("gain_scale", used + bias);
    let change = m.register("gain_error", scale * shortfall);
    let start = Value::named("START_GAIN", Agc::START_GAIN, "the gain after a reset");
    let fine = accumulate(&mut m, "gain", (Agc::GAIN, start), change, age);
    m.close(gain, &[coarse_gain(&fine)], block.gain_lag());

    let meaning = "symbols with outer levels at -1 and 1";
    m.outputs("normalized", block.output, &outputs, block.latency(), meaning);
    m.finish()
}
