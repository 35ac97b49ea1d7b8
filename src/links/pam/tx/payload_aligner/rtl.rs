//! The hardware of the payload aligner.

use std::rc::Rc;

use super::PayloadAligner;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;

pub fn build(block: &PayloadAligner) -> Result<Rc<Module>, Fault> {
    let (lanes, symbol, count) = (block.lanes, block.pam.format(), Format::index(block.lanes + 1));
    let (width, usage) = (block.width, Format::index(block.width + 1));
    let mut m = Builder::new(
        "payload_aligner",
        "Payload aligner. Takes a word from the user whenever the last one runs out, and turns the \
         symbols round to the lanes that hold payload.",
    );
    m.parameter("lanes", lanes);
    let first = m.input("first_lane", count, 0, "the first lane that holds payload");
    let end = m.input("end_lane", count, 0, "the lane after the last; no less than the first");
    let data = m.inputs("data", symbol, width, PayloadAligner::READY_AGE, "the user's Gray codes");
    let valid = m.input("valid", Format::BIT, PayloadAligner::READY_AGE, "they are there");

    m.section("Count the symbols that have been used of the last word taken.");
    let state = m.state("used", usage, width as i64, 0);
    let used = state.previous.clone();
    let offset = m.wire("offset", &used - &first);
    let wanted = m.wire("wanted", &offset + &end);
    let runs_out = m.wire("runs_out", wanted.more_than(width));
    m.update(state, runs_out.select(&wanted - width, &wanted).known_within(usage));
    let take = m.cleared_register("take", runs_out);
    let turn = m.register(
        "turn",
        offset.is_negative().select(&offset + width, &offset).known_within(usage),
    );
    let is_used = m.registers("is_used", (0..width).map(|lane| used.more_than(lane)));
    let is_payload =
        m.registers("is_payload", (0..lanes).map(|lane| first.at_most(lane) & end.more_than(lane)));

    m.section("Each used symbol gives its place to the new word's.");
    let mut merge = |name: &str, format, offered: &[Value]| {
        let lane = |(lane, offered): (usize, &Value)| {
            let held =
                m.state(format!("held_{name}_lane{lane}"), format, 0, PayloadAligner::READY_AGE);
            let (merged, next) = (
                is_used[lane].select(offered, &held.previous),
                take.select(offered, &held.previous),
            );
            m.update(held, next);
            m.register(format!("{name}_lane{lane}"), merged)
        };
        offered.iter().enumerate().map(lane).collect::<Vec<Value>>()
    };
    let (codes, present) =
        (merge("code", symbol, &data), merge("present", Format::BIT, &vec![valid; width]));

    m.section("Turn the oldest symbol to the first lane of the payload.");
    let turn = m.align(&turn, PayloadAligner::LATENCY - 1);
    let is_payload = m.align_all(&is_payload, PayloadAligner::LATENCY - 1);
    let present = m.rotate("present", present, &turn);
    let filled = m.wires("is_filled", present.iter().zip(&is_payload).map(|(a, b)| a & b));
    let codes = m.rotate("code", codes, &turn);
    let codes = m.registers(
        "placed",
        filled.iter().zip(&codes).map(|(filled, code)| filled.select(code, 0)),
    );
    let filled = m.align_all(&filled, PayloadAligner::LATENCY);

    m.output("ready", Format::BIT, &take, PayloadAligner::READY_AGE, "this clock takes data");
    m.outputs(
        "codes",
        symbol,
        &codes,
        PayloadAligner::LATENCY,
        "the user's codes where filled, and else 0",
    );
    m.outputs(
        "filled",
        Format::BIT,
        &filled,
        PayloadAligner::LATENCY,
        "the lane holds a symbol of the user's",
    );
    m.finish()
}
