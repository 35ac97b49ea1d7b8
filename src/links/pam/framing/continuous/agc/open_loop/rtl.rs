//! The hardware of the open-loop AGC.

use std::rc::Rc;

use super::OpenLoopAgc;
use crate::hdl::{Builder, Fault, Module, Value, strided};
use crate::links::pam::framing::continuous::agc::{Agc, START_GAIN};
use crate::links::pam::front_end::{Reciprocal, reciprocal};
use crate::numeric::{Format, Rounding};

pub fn build(block: &OpenLoopAgc) -> Result<Rc<Module>, Fault> {
    let (Agc { lanes, group, input, offset: format, .. }, age) = (block.0, block.offset_latency());
    let mut m = Builder::new(
        "agc",
        "Automatic gain control and DC removal, without a loop. The offset is the signal's mean. \
         The gain is the reciprocal of its mean magnitude, and puts the outer levels at -1 and 1.",
    );
    m.dimension("lane", lanes * group);
    m.parameter("symbols measured in a word", block.watched());
    let symbols = m.inputs("symbols", input, lanes * group, 0, "the down-sampler's symbols");
    let slow = m.input("slow", Format::BIT, 0, "the eye is open: follow the signal slowly");
    let watched = &strided(&symbols, group - 1, group)[..block.watched()];
    let mean_of = |total: Value| total.scaled(-(block.watched().ilog2() as i32));
    let average =
        |m: &mut Builder, name: &str, (format, start): (Format, Value), word: Value, age| {
            let word = m.register(format!("word_{name}"), word.saturated(format));
            let slow = m.align_outside_srl(&format!("is_{name}_slow"), &slow, age);
            let share = |value: &Value| {
                let [quick, slowed] = block
                    .shifts()
                    .map(|shift| value.scaled(-shift).round(format.frac(), Rounding::Floor));
                slow.select(slowed, quick)
            };
            let state = m.state_from(name, format, &start, age);
            let added = m.wire(format!("{name}_added"), share(&word));
            let taken = m.wire(format!("{name}_taken"), share(&state.previous));
            let next = m.sum_less(name, [&state.previous, &added], &taken).known_within(format);
            m.update(state, next)
        };

    m.section("The mean of the symbols, with the offset that they have lost put back.");
    let lost = m.feedback("next_offset", format, 1, 0);
    let taken_off = m.earlier("lost_offset", lost.value(), 1);
    let taken_off = m.align_outside_srl("taken_off", &taken_off, age - 2);
    let total = m.long_sum("total", watched);
    let mean =
        average(&mut m, "mean", (block.mean(), 0.into()), mean_of(total) + taken_off, age - 1);
    let offset = mean.round(format.frac(), Rounding::Floor);
    m.output("offset", format, &offset, age, "for the words to come");
    m.close(lost, &[offset], age);

    m.section("Their mean magnitude, and its reciprocal.");
    let magnitudes = m.registers("magnitude[watched]", watched.iter().map(Value::rough_magnitude));
    let (total, frac) = (m.long_sum("total_magnitude", &magnitudes), block.level().frac());
    let start = Value::named_raw("START_LEVEL", block.start_level(), frac, "after a reset");
    let level = average(&mut m, "level", (block.level(), start), mean_of(total), age);
    let level = level.round(Reciprocal::LEVEL.frac(), Rounding::Floor);
    let start = Value::named("START_GAIN", START_GAIN, "the gain after a reset");
    let gain = reciprocal::rtl::build(&mut m, &block.reciprocal(), (&level, age + 1), &start);
    let in_use = m.feedback("gain_in_use", Reciprocal::GAIN, 1, 0);
    m.output("gain", Reciprocal::GAIN, in_use.value(), 0, "for these symbols");
    m.close(in_use, &[gain], block.gain_lag());
    m.finish()
}
