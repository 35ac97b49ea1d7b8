//! The hardware of the payload aligner.

use std::rc::Rc;

use super::PayloadAligner;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;

pub fn build(block: &PayloadAligner) -> Result<Rc<Module>, Fault> {
    let (lanes, symbol, count) = (block.lanes, block.pam.format(), Format::index(block.lanes + 1));
    let (width, usage) = (block.width, Format::index(block.width + 1));
    let (ready, age) = (PayloadAligner::READY_AGE, PayloadAligner::LATENCY);
    let mut m = Builder::new(
        "payload_aligner",
        "Payload aligner. Takes a word from the user whenever the last one runs out, and turns the \
         symbols round to the lanes that hold payload.",
    );
    m.dimension("lane", lanes);
    let slots = m.dimension("slot", width);
    let first = m.input("first_lane", count, 0, "the first lane that holds payload");
    let end = m.input("end_lane", count, 0, "the lane after the last; no less than the first");
    let data = m.inputs("data", symbol, width, ready, "the user's Gray codes");
    let valid = m.input("valid", Format::BIT, ready, "they are there");

    m.section("Count the symbols that have been used of the last word taken.");
    let state = m.state_from("used", usage, &slots, 0);
    let used = state.previous.clone();
    let offset = m.wire("offset", &used - &first);
    let wanted = m.wire("wanted", &offset + &end);
    let runs_out = m.wire("runs_out", wanted.more_than(&slots));
    m.update(state, runs_out.select(&wanted - &slots, &wanted).known_within(usage));
    let take = m.cleared_register("take", runs_out);
    let turn = m.register(
        "turn",
        offset.is_negative().select(&offset + slots, &offset).known_within(usage),
    );
    let is_used = m.registers("is_used[slot]", (0..width).map(|lane| used.more_than(lane)));
    let is_payload =
        m.registers("is_payload", (0..lanes).map(|lane| first.at_most(lane) & end.more_than(lane)));

    m.section("Each used symbol gives its place to the new word's.");
    let mut merge = |name: &str, format, offered: &[Value]| {
        m.each("slot", offered.iter().zip(&is_used), |m, (offered, is_used)| {
            let held = m.state(format!("held_{name}"), format, 0, ready);
            let merged = m.register(name, is_used.select(offered, &held.previous));
            let next = take.select(offered, &held.previous);
            m.update(held, next);
            merged
        })
    };
    let (codes, present) =
        (merge("code", symbol, &data), merge("present", Format::BIT, &vec![valid; width]));

    m.section("Turn the oldest symbol to the first lane of the payload.");
    let turn = m.align(&turn, age - 1);
    let is_payload = m.align_all(&is_payload, age - 1);
    let present = m.rotate("present", present, &turn);
    let filled = m.wires("is_filled", present.iter().zip(&is_payload).map(|(a, b)| a & b));
    let codes = m.rotate("code", codes, &turn);
    let codes = m.registers(
        "placed",
        filled.iter().zip(&codes).map(|(filled, code)| filled.select(code, 0)),
    );
    let filled = m.align_all(&filled, age);

    m.output("ready", Format::BIT, &take, ready, "this clock takes data");
    m.outputs("codes", symbol, &codes, age, "the user's codes where filled, and else 0");
    m.outputs("filled", Format::BIT, &filled, age, "the lane holds a symbol of the user's");
    m.finish()
}
