//! The hardware of the packer: a ring of one word.

use std::rc::Rc;

use super::Packer;
use crate::hdl::{Builder, Fault, Module};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(block: &Packer) -> Result<Rc<Module>, Fault> {
    let (lanes, width, symbol) = (block.lanes, block.code.lanes, block.code.symbol());
    let mut m = Builder::new(
        "packer",
        "Packer. Turns the payload's symbols round to the slots after those that it holds, and \
         gives a word when the last slot is filled. Each payload begins a new word.",
    );
    let (all_lanes, slots) = (m.dimension("lane", lanes), m.dimension("slot", width));
    let codes = m.inputs("codes", symbol, lanes, 0, "Gray codes");
    let payload = m.inputs("payload", BIT, lanes, 0, "the lane holds payload");
    let last = m.input("last", BIT, 0, "the word ends the frame");

    m.section("A payload that begins in a word runs on to its last lane.");
    let age = block.latency() - 2;
    let state = m.state("ran_on", BIT, 0, 0);
    let begins = m.wire("begins", &payload[lanes - 1] & !&state.previous);
    m.update(state, &payload[lanes - 1]);
    let (count, begins) = (m.sum("count", &payload), m.align(&begins, age));

    m.section("Count the symbols that are held.");
    let range = Format::index(width);
    let (held, fresh) = (m.state("held", range, 0, age), m.state("fresh", BIT, 0, age));
    let before = m.wire("held_before", begins.select(0, &held.previous));
    let total = m.wire("total", &before + &count);
    let fills = m.wire("fills", total.at_least(&slots));
    let turn = begins.select(all_lanes, &slots) - begins.select(&count, &held.previous);
    let turn = m.register("turn", turn.known_within(Format::index(width + 1)));
    m.update(held, fills.select(&total - slots, &total).known_within(range));
    let is_first = m.wire("is_first", begins | &fresh.previous);
    m.update(fresh, &is_first & !&fills);
    let is_held = m.registers("is_held", (0..width).map(|slot| before.more_than(slot)));
    let is_full = m.align(&fills, age + 1);

    m.section("The new symbols follow those that are held, and what is left begins the next word.");
    let mut codes = m.align_all(&codes, age + 1);
    codes.resize(width, 0.into());
    let codes = m.rotate("code", codes, &turn);
    let word = m.each("slot", codes.iter().zip(&is_held), |m, (new, is_held)| {
        let kept = m.state("kept", symbol, 0, age + 1);
        let merged = m.wire("merged", is_held.select(&kept.previous, new));
        m.update(kept, is_full.select(new, &merged));
        m.register("word", merged)
    });

    m.outputs("word", symbol, &word, block.latency(), "consecutive symbols, when full");
    for (port, flag, meaning) in [
        ("full", is_full, "every slot holds a new symbol"),
        ("word_first", is_first, "the word begins a payload"),
        ("word_last", last, "the word ends the frame"),
    ] {
        let flag = m.align(&flag, block.latency());
        m.output(port, BIT, &flag, block.latency(), meaning);
    }
    m.finish()
}
