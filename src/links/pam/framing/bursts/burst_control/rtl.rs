//! The hardware of burst control.

use std::rc::Rc;

use super::BurstControl;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::front_end::Reciprocal;
use crate::links::pam::sync::frame_control::rtl::payload_lanes;
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(block: &BurstControl) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "burst_control",
        "Burst control. Counts the position in the burst from its header, marks the payload, and \
         tells the equaliser when to adapt. A burst breaks off if its light or its clock tone goes.",
    );
    let lanes = m.dimension("lane", block.lanes);
    m.parameter("payload from symbol", block.payload_start);
    m.parameter("burst length", block.length);
    let [opening, adapting, payload, length] = [
        ("HEADER_POSITION", block.header_position, "after a header that ends in lane 0"),
        ("ADAPTING_START", block.adapting_start, "the first symbol that the taps learn from"),
        ("PAYLOAD_START", block.payload_start, "the first symbol of the payload"),
        ("BURST_LENGTH", block.length, "symbols in a burst"),
    ]
    .map(|(name, position, meaning)| Value::named(name, position, meaning));
    let found = m.input("found", BIT, 0, "the synchroniser sees a header, beyond doubt");
    let end_lane = m.input("end_lane", block.end_lane, 0, "the lane of its last symbol");
    let level = m.input("level", Reciprocal::LEVEL, 0, "the signal's magnitude");
    let lacks_tone = m.input("lacks_tone", BIT, 0, "the word was sampled without a clock tone");

    m.section("The position of lane 0. It stops past the burst's end.");
    let range = Format::index(block.length as usize + block.lanes);
    let position = m.state_from("position", range, &length, 0);
    let before = position.previous.clone();
    let advanced = before.less_than(&length).select(&before + &lanes, &before).known_within(range);
    let position =
        m.update(position, found.select((opening - end_lane).known_within(range), advanced));
    let last_word = Value::named("LAST_WORD", &length - lanes, "the burst's last whole word");
    let goes_on = m.register("goes_on", before.less_than(&last_word));

    m.section("The light has gone when the level has been faint for a while.");
    let (share, frac) = BurstControl::FAINT;
    let least = level.times_constant(share, frac);
    let floor = m.state("level_floor", least.format(), 0, 0);
    let faint = m.register("faint", !&found & level.less_than(&floor.previous));
    let next = found.select(least, &floor.previous);
    m.update(floor, next);
    let words = Format::index(block.faint_words);
    let limit = Value::named("FAINT_WORDS", block.faint_words, "faint words that end a burst");
    let count = m.state("faint_before", words, 0, 1);
    let is_long = m.wire("is_long", count.previous.equals(limit - 1));
    let next = faint.select((&count.previous + !&is_long).known_within(words), 0);
    m.update(count, next);

    m.section("Lock lasts from the header to the burst's end.");
    let [found, lacks_tone] = [found, lacks_tone].map(|flag| m.align(&flag, 1));
    let lost = m.wire("lost", (faint & is_long) | lacks_tone);
    let lock = m.state("lock", BIT, 0, 1);
    let under_way = m.wire("under_way", &lock.previous & goes_on);
    let locked = m.update(lock, (&under_way | &found) & !&lost);
    let restart = match block.restart_from {
        None => m.register("breaks_off", under_way & (lost | found)),
        Some(from) => {
            let from = Value::named("RESTART_FROM", from, "the taps set out for their start here");
            let is_late = m.register("is_late", position.at_least(from));
            m.wire("returns", !&locked | is_late)
        }
    };

    m.section("The schedule.");
    let inside = m.register("usable", position.at_least(adapting) & position.at_most(&last_word));
    let ends = m.register("ends", position.at_least(last_word));
    let payload = payload_lanes(&mut m, block.lanes, &position, [&payload, &length], &locked);
    let last = m.wire("is_last", &locked & ends);
    let proof = m.state("is_proven", BIT, 0, 2);
    let acquiring = !&proof.previous;
    let next = (&proof.previous | &last) & !&restart;
    m.update(proof, next);

    let age = BurstControl::LATENCY;
    for (port, flag, meaning) in [
        ("restart", restart, "put the taps back to their start"),
        ("adapt", inside & &locked, "update the taps"),
        ("acquiring", acquiring, "they have yet to follow a whole burst"),
        ("last", last, "the word ends the burst"),
        ("locked", locked, "a burst is under way"),
    ] {
        let flag = m.cleared_register(format!("{port}_flag"), flag);
        m.output(port, BIT, &flag, age, meaning);
    }
    m.outputs("payload", BIT, &payload, age, "the lane holds payload");
    m.finish()
}
