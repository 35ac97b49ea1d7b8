//! The hardware of the transmit framer.

use std::rc::Rc;

use super::TxFramer;
use crate::dsp::Pam;
use crate::dsp::prbs::{self, Prbs};
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::links::pam::Frame;
use crate::numeric::Format;

pub fn build(block: &TxFramer) -> Result<Rc<Module>, Fault> {
    let TxFramer { lanes, frame } = *block;
    let Frame { pam, header, length, .. } = frame;
    let mut m = Builder::new(
        "tx_framer",
        "Transmit framer. Sends frame after frame without a gap, so a frame can start in any lane. \
         A table gives the words that hold some of the header, and a pattern generator the rest.",
    );
    m.dimension("lane", lanes);
    m.parameter("frame length", length);
    let [word, header_length, payload_start, frame_length] = [
        ("WORD_LENGTH", lanes, "symbols in a word"),
        ("HEADER_LENGTH", header.length, "symbols in the header"),
        ("PAYLOAD_START", frame.payload_start(), "the first symbol of the payload"),
        ("FRAME_LENGTH", length, "symbols from one header to the next"),
    ]
    .map(|(name, symbols, meaning)| Value::named(name, symbols, meaning));

    m.section("The position of lane 0. It is negative where a frame starts in a later lane.");
    let range = Format::range(1 - lanes as i128, (length - lanes) as i128, 0);
    let state = m.state("position", range, 0, 0);
    let position = state.previous.clone();
    let wraps = m.wire("wraps", position.more_than(&frame_length - &word - &word));
    let next = wraps.select(&position - (frame_length - &word), &position + &word);
    m.update(state, next.known_within(range));
    let starts = m.register("starts", position.at_most(0));

    m.section("The payload is one run of lanes: the old frame's last symbols, or this frame's.");
    let to_payload = m.wire("to_payload", payload_start - &position);
    let before_payload = m.wire("before_payload", to_payload.saturated(block.count()));
    let straddles = position.is_negative();
    let first = m.register("first", straddles.select(0, &before_payload));
    let end = m.register("end", straddles.select((-&position).known_within(block.count()), &word));

    m.section("The opening of a frame.");
    let opening: Vec<u8> = frame.levels().take(header.length + lanes - 1).map(Pam::gray).collect();
    let places = Format::index(opening.len());
    let table = Table::new("opening", places, 0, |place| opening[place as usize].into());
    let has_header = m.wire("has_header", position.less_than(&header_length));
    let opens =
        m.registers("opens", (0..lanes).map(|lane| &has_header & (&position + lane).at_least(0)));
    let places =
        m.registers("place", (0..lanes).map(|lane| (&position + lane).known_within(places)));
    let openings = m.registers("opening", places.iter().map(|place| table.at(place)));

    m.section("The pattern joins in the first word that is past the header.");
    let load = m.register("load", !has_header & position.less_than(&header_length + word));
    let end_lane = (header_length - 1 - &position).known_within(block.prbs().end_lane);
    let end_lane = m.register("end_lane", end_lane);
    let generator = prbs::rtl::named("tx_framer_prbs", &block.prbs())?;
    let pattern = m.instance("prbs", &generator, 1, &[("load", &load), ("end_lane", &end_lane)]);

    m.section("One or the other.");
    let [opens, openings] = [opens, openings].map(|lanes| m.align_all(&lanes, 1 + Prbs::LATENCY));
    let codes = (0..lanes).map(|lane| opens[lane].select(&openings[lane], &pattern["codes"][lane]));
    let codes = m.registers("code", codes);
    let starts = m.align(&starts, TxFramer::LATENCY);

    let (count, early, age) = (block.count(), TxFramer::RUN_AGE, TxFramer::LATENCY);
    m.output("first_payload_lane", count, &first, early, "the first lane that holds payload");
    m.output("end_payload_lane", count, &end, early, "the lane after the last; the same if none");
    m.outputs("codes", pam.format(), &codes, age, "Gray codes, with the pattern as payload");
    m.output("frame_start", Format::BIT, &starts, age, "some lane starts a frame");
    m.finish()
}
