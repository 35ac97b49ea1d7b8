//! The hardware that takes words of payload, scrambles them and deals their bits to the slots.

use std::rc::Rc;

use super::{Layout, ring};
use crate::dsp::symbol_timing::{SymbolTiming, by_position};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::dmt::datapath::one_tap::rtl::LABELS;
use crate::links::dmt::modem::Prbs;
use crate::links::dmt::standalone::sequence;
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(layout: &Layout, index: Format, timing: SymbolTiming) -> Result<Rc<Module>, Fault> {
    let (bits, age) = (layout.word_bits, Layout::TAKEN_AGE);
    let mut m = Builder::new(
        "unpacker",
        "Takes a word of payload whenever the slots need more bits than it holds, and gives each \
         slot as many as it carries. A frame begins a word.",
    );
    m.dimension("place", bits);
    let index = m.input("index", index, 0, "the symbol's number in its frame");
    let data = m.inputs("data", BIT, bits, age, "payload, the earliest bit lowest");
    let valid = m.input("valid", BIT, age, "it is there");

    m.section("Whether this beat reaches into a new word.");
    let position = timing.position(&mut m, "position", 0);
    let count = by_position(&mut m, "beat_bits", &position, 0, |at| layout.beat_bits(at) as i64);
    let training = Value::named("TRAINING", layout.training, "symbols of training");
    let is_training = m.register("is_training", index.less_than(training));
    let count = m.register("count", is_training.select(0, count));
    let restart = m.align(&is_training, 2);
    let [first, end] = ring::span(&mut m, layout, &count, &restart);
    let is_fresh = first.equals(0) & count.more_than(0);
    let takes = m.cleared_register("takes", is_fresh | end.more_than(ring::word_bits(layout)));
    m.output("ready", BIT, &takes, age, "this clock takes a word");

    let word: Vec<Value> = if layout.is_scrambled {
        m.section("The test pattern stands in for a word that is not there. Then scramble.");
        let restart = m.align(&restart, age);
        let mut of =
            |prbs| sequence::of_payload(&mut m, ("tx", prbs), bits, [&restart, &takes], age);
        let (pattern, scrambler) = (of(Prbs::Pattern)?, of(Prbs::Scrambler)?);
        (0..bits).map(|at| valid.select(&data[at], &pattern[at]) ^ &scrambler[at]).collect()
    } else {
        data.iter().map(|bit| bit & &valid).collect()
    };
    let word = m.registers("word", word);

    m.section("The beat is the rest of the word that is held, and then the new one.");
    let (first, takes) = (m.register("beat_first", first), m.align(&takes, age + 1));
    let is_held =
        m.registers("is_held", (0..bits).map(|at| first.more_than(0) & first.at_most(at)));
    let merged = m.each("place", word.iter().zip(&is_held), |m, (new, is_held)| {
        let held = m.state("held", BIT, 0, age + 1);
        let merged = m.register("merged", is_held.select(&held.previous, new));
        let next = takes.select(new, &held.previous);
        m.update(held, next);
        merged
    });
    let first = m.align_outside_srl("turn", &first, age + 2);
    let beat = m.rotate("merged", merged, &first);
    let beat = m.registers("beat", beat);

    m.section("Each bit of each label takes its bit of the beat, or none.");
    let position = timing.position(&mut m, "dealt", age + 2);
    let source = |word: usize, place: usize| layout.beats.get(word)?.binary_search(&place).ok();
    let routed = ring::route(&mut m, &position, &beat, source);
    let labels: Vec<Value> =
        routed.chunks(layout.label.width() as usize).map(Value::join).collect();
    m.outputs("labels", layout.label, &labels, Layout::UNPACKED_AGE, LABELS);
    m.finish()
}
