//! The hardware of the decoder: a sequencer and a buffer that its codewords share.

use std::rc::Rc;

use super::{ERROR_AGE, LAG, LATENCY, LOCATED, codeword_rtl, count_age};
use crate::dsp::counter::Counter;
use crate::dsp::counter::rtl::total;
use crate::fec::rs::{self, BYTE, Code, logic};
use crate::hdl::{Builder, Fault, Lanes, Module, Table, Value, Write};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(code: Code) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "rs_decoder",
        "RS(255,239) decoder. Each byte of a word has its own codeword. A block's data leaves on \
         239 enabled clocks in a row, whatever gaps it came with. A codeword with more than 8 \
         wrong bytes leaves as it came, with its flag set.",
    );
    m.dimension("codeword", code.depth());
    m.parameter("lag", format!("{LAG} words from a block's last to its first of data"));
    let codes = m.inputs("codes", code.symbol(), code.lanes, 0, "a word of the block");
    let valid = m.input("valid", BIT, 0, "it is there");
    let first = m.input("first", BIT, 0, "it begins a frame; an unfinished block is dropped");
    let last = m.input("last", BIT, 0, "it ends a frame");
    let bytes = m.wires("byte[codeword]", logic::regroup(&codes, 8));

    m.section("The word's place in its block. Blocks take turns at the two halves of the buffer.");
    let (range, [length, data]) = (Format::index(rs::LENGTH), logic::block_sizes());
    let state = m.state("position", range, 0, 0);
    let place = m.wire("place", first.select(0, &state.previous));
    let opens = m.wire("opens", place.equals(0));
    let ends = m.wire("ends", &valid & place.equals(length - 1));
    let next = valid.select(ends.select(0, &place + 1), &state.previous);
    m.update(state, next.known_within(range));
    let [half, _] = m.modulo_counter("half", 2, 0, &ends, 0);
    let is_first = m.hold("is_first", &(&valid & &opens), &first, 0);
    let ended = m.align(&ends, 1);
    let was_first = m.hold("was_first", &ended, &is_first, 0);
    let was_last = m.hold("was_last", &ends, &last, 0);

    m.section("The schedule of a block, in words after its last.");
    let range = Format::index(LAG + 1);
    let state = m.state("waited", range, 0, 0);
    let waited = state.previous.clone();
    let starts = m.wire("starts", waited.equals(Value::named("LAG", LAG, "the first data leaves")));
    let next = (&starts | waited.equals(0)).select(&ends, &waited + 1);
    m.update(state, next.known_within(range));
    let is_update = |word: i64| (word > 0 && word <= LOCATED as i64 && word % 3 == 0).into();
    let update = m.wire("update", Table::new("is_update", range, 0, is_update).at(&waited));
    let last_step = Value::named("LOCATED", LOCATED, "the locator is complete");
    let collect = waited.more_than(&last_step) & waited.at_most(&last_step + (1 + rs::CORRECTABLE));
    let collect = m.wire("collect", collect);
    let located = m.wire("located", waited.equals(last_step));

    m.section("The data waits in the buffer.");
    let range = Format::index(rs::DATA);
    let state = m.state("given", range, 0, 0);
    let given = m.wire("giving_place", &state.previous);
    let gives = m.wire("gives", &starts | !given.equals(0));
    let finishes = m.wire("finishes", given.equals(data - 1));
    m.update(state, (&gives & !&finishes).select(&given + 1, 0).known_within(range));
    let giving_half = m.hold("giving_half", &starts, &!&half, 0);
    let address = [&given, &giving_half].map(|part| m.align(part, ERROR_AGE - 1));
    let write = Write { enable: &valid, address: &Value::join(&[place, half]), lanes: &bytes };
    let waiting = m.memory("buffer", BYTE, 512, write, &Value::join(&address));

    m.section("Find each codeword's errors.");
    let timed = [
        ("valid", &valid, 1),
        ("opens", &opens, 1),
        ("load", &ends, 2),
        ("update", &update, 2),
        ("collect", &collect, 2),
        ("located", &located, 3),
        ("start", &starts, 3),
    ];
    let timed = timed.map(|(port, flag, age)| (port, m.align(flag, age)));
    let received = m.align_all(&bytes, 1);
    let mut inputs: Vec<(&str, &dyn Lanes)> = vec![("received", &received)];
    inputs.extend(timed.iter().map(|(port, flag)| (*port, flag as _)));
    let found = m.instances("errors[codeword]", bytes.len(), &codeword_rtl::build()?, 1, &inputs);
    let (failed, errors) = (&found["failed"], &found["error"]);

    m.section("Correct the data.");
    let starting = m.align(&starts, 1);
    let will_end = m.hold("will_end", &starting, &was_last, 0);
    let [starts, gives, finishes, was_first, will_end] =
        [starts, gives, finishes, was_first, will_end].map(|flag| m.align(&flag, ERROR_AGE));
    let fix = |at: usize| gives.select(&waiting[at] ^ failed[at].select(0, &errors[at]), 0);
    let repaired = m.each_lane("repaired", (0..code.depth()).map(fix), Builder::cleared_register);
    let flags = m.each_lane("flag", failed.iter().map(|it| it & &gives), Builder::cleared_register);
    let data = logic::regroup(&repaired, code.bits);
    m.outputs("data", code.symbol(), &data, LATENCY, "a word of data, or zeros");
    m.outputs("failed", BIT, &flags, LATENCY, "this byte's codeword is uncorrectable");
    for (name, flag, meaning) in [
        ("data_valid", gives, "there is a word of data"),
        ("data_first", &starts & was_first, "it begins a frame"),
        ("data_last", finishes & will_end, "it ends a frame"),
    ] {
        let flag = m.cleared_register(format!("is_{name}"), flag);
        m.output(name, BIT, &flag, LATENCY, meaning);
    }

    m.section("Count the codewords as they begin to leave.");
    let uncorrectable = failed.iter().map(|failed| failed & &starts).collect();
    for (name, flags, meaning) in [
        ("corrected", found["corrected"].to_vec(), "codewords that were corrected"),
        ("uncorrectable", uncorrectable, "codewords that were uncorrectable"),
    ] {
        let step = m.sum(&format!("{name}_now"), &flags);
        let count = total(&mut m, name, &step, count_age(code) - 1);
        m.output(&format!("{name}_count"), Counter::TOTAL, &count, count_age(code), meaning);
    }
    m.finish()
}
