//! The hardware of the gearbox: a ring of one word.

use std::rc::Rc;

use super::Gearbox;
use crate::hdl::{Builder, Fault, Module, interleaved, strided};
use crate::numeric::Format;

pub fn build(block: &Gearbox) -> Result<Rc<Module>, Fault> {
    let (Gearbox { slots, group, value, .. }, age) = (*block, Gearbox::DATA_AGE);
    let mut m = Builder::new(
        "gearbox",
        "Gearbox. Turns each clock's symbols round to the slots after those that it holds, and \
         gives a word when the last slot is filled.",
    );
    let all = m.dimension("slot", slots);
    m.parameter("values per symbol", group);
    let count = m.input("count", block.count(), 0, "the newest so many symbols are new");
    let values = m.inputs("values", value, slots * group, age, "a group for each symbol");

    m.section("Count the symbols that are held.");
    let range = Format::index(slots);
    let state = m.state("held", range, 0, 0);
    let total = m.wire("total", &state.previous + &count);
    // Taking this from the total would put two carry chains in a row.
    let excess = m.wire("excess", count - &all + &state.previous);
    let fills = m.wire("fills", !excess.is_negative());
    let before = m.register("held_before", &state.previous);
    let after = m.update(state, fills.select(excess, total).known_within(range));
    let filled = m.cleared_register("filled", fills);

    m.section("The newest symbol goes to the last slot that is in use afterwards.");
    let turn = after.equals(0).select(0, all - &after).known_within(range);
    let turn = m.register("turn", turn);
    let is_held = m.registers("is_held", (0..slots).map(|slot| before.more_than(slot)));
    let is_full = m.cleared_register("is_full", filled);

    m.section("Each value of each symbol.");
    let (bits, is_split) = (turn.format().width(), block.registers > 1);
    let (early_bits, age) = if is_split { (Gearbox::QUICK_BITS, age + 1) } else { (0, age) };
    let (late_turn, is_held) = (m.align(&turn, age), m.align_all(&is_held, age));
    let is_full = m.align_outside_srl("is_late_full", &is_full, age);
    let word = m.each("value", 0..group, |m, index| {
        let mut new = m.rotate_by("new", strided(&values, index, group), &turn, 0..early_bits);
        if is_split {
            new = m.registers("half_turned[slot]", new);
        }
        let new = m.rotate_by("new", new, &late_turn, early_bits..bits);
        m.each("slot", new.iter().zip(&is_held), |m, (new, is_held)| {
            let kept = m.state("kept", value, 0, age);
            let merged = m.wire("merged", is_held.select(&kept.previous, new));
            m.update(kept, is_full.select(new, &merged));
            if block.registers > 0 { m.register("packed_word", merged) } else { merged }
        })
    });

    let age = Gearbox::DATA_AGE + block.registers;
    let is_full = m.align_outside_srl("is_word_full", &is_full, age);
    m.outputs("word", value, &interleaved(&word), age, "consecutive symbols, when full");
    m.output("full", Format::BIT, &is_full, age, "every slot holds a new symbol");
    m.finish()
}
