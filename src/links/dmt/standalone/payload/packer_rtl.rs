//! The hardware that packs the slots' bits into words, descrambles them and counts their errors.

use std::rc::Rc;

use super::{Layout, ring};
use crate::dsp::counter::{self, Counter};
use crate::dsp::symbol_timing::{SymbolTiming, by_position};
use crate::hdl::{Builder, Fault, Lanes, Module, Value};
use crate::links::dmt::datapath::one_tap::rtl::LABELS;
use crate::links::dmt::modem::Prbs;
use crate::links::dmt::standalone::sequence;
use crate::numeric::Format;

const BIT: Format = Format::BIT;
/// The age at which a word is whole.
const WHOLE: u32 = Layout::PACKED_AGE - 1;

pub fn build(
    layout: &Layout,
    (index, lanes): (Format, usize),
    timing: SymbolTiming,
) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "packer",
        "Packs the bits that the slots carry into words of payload. A frame begins a word, and the \
         spare bits of its last word are zero.",
    );
    m.dimension("place", layout.word_bits);
    let index = m.input("index", index, 0, "the symbol's number in its frame, or 0");
    let is_real = m.input("is_real", BIT, 0, "the frame's training has passed its check");
    let labels = m.inputs("labels", layout.label, lanes, Layout::LABELS_AGE, LABELS);

    m.section(
        "The bits of this beat. The spare ones follow the frame's last as a beat of their own.",
    );
    let position = timing.position(&mut m, "position", 0);
    let count = by_position(&mut m, "beat_bits", &position, 0, |at| layout.beat_bits(at) as i64);
    let training = Value::named("TRAINING", layout.training, "symbols of training");
    let delivers = m.register("delivers", is_real & index.at_least(&training));
    let restart = m.register("restart", index.equals(&training - 1));
    let last_beat = Value::named("LAST_BEAT", layout.last_filled(), "of those that hold payload");
    let last = training + Value::named("SYMBOLS", layout.symbols, "of payload") - 1;
    let is_last = m.register("is_last", index.equals(last) & position.equals(last_beat));
    let ends = m.wire("ends_frame", &delivers & is_last);
    let spare = Value::named("SPARE_BITS", layout.spare_bits(), "in a frame's last word");
    let count = m.earlier("has_ended", &ends, 1).select(spare, delivers.select(count, 0));
    let (count, restart) = (m.register("count", count), m.align(&restart, 2));
    let [first, end] = ring::span(&mut m, layout, &count, &restart);
    let fills = m.register("fills", end.at_least(ring::word_bits(layout)));
    let first = m.register("beat_first", first);

    let (fills, restart) = (m.align(&fills, WHOLE), m.align_outside_srl("afresh", &restart, WHOLE));
    let word = gather(&mut m, layout, (&position, &labels), [&first, &fills]);
    let delivers = m.align(&delivers, WHOLE);
    let locked = m.cleared_register("in_payload", delivers);
    deliver(&mut m, layout, &word, [&restart, &fills])?;
    m.output("locked", BIT, &locked, Layout::PACKED_AGE, "a frame's payload is being received");
    m.finish()
}

/// The word so far, whose new bits begin at `first`. It is whole if the beat `fills` it.
fn gather(
    m: &mut Builder,
    layout: &Layout,
    (position, labels): (&Value, &[Value]),
    [first, fills]: [&Value; 2],
) -> Vec<Value> {
    m.section("Bring the beat's bits together, and turn them round to follow those that are held.");
    let bits_of = |label: &Value| Vec::from_iter((0..layout.label.width()).map(|it| label.bit(it)));
    let (bits, position): (Vec<Value>, _) =
        (labels.iter().flat_map(bits_of).collect(), m.align(position, 1));
    // A bit beyond the beat's count is never used, so it may be the one that needs no logic.
    let source = |word: usize, place: usize| {
        Some(layout.beats.get(word).and_then(|beat| beat.get(place)).copied().unwrap_or(place))
    };
    let beat = ring::route(m, &position, &bits, source);
    let turned = m.rotate("reversed", beat.into_iter().rev().collect(), first);
    let turned = m.registers("turned", turned.into_iter().rev());
    let is_held = m.registers("is_held", (0..layout.word_bits).map(|at| first.more_than(at)));
    m.each("place", turned.iter().zip(&is_held), |m, (new, is_held)| {
        let held = m.state("held", BIT, 0, WHOLE);
        let merged = m.wire("merged", is_held.select(&held.previous, new));
        m.update(held, fills.select(new, &merged));
        merged
    })
}

/// The output stream, and the error counter.
fn deliver(
    m: &mut Builder,
    layout: &Layout,
    word: &[Value],
    [restart, fills]: [&Value; 2],
) -> Result<(), Fault> {
    let (bits, age) = (layout.word_bits, Layout::PACKED_AGE);
    m.section("Count the frame's words, and mark the bits that are payload.");
    let state = m.state("words", Format::index(layout.frame_words() + 1), 0, WHOLE);
    let words = state.previous.clone();
    m.update(state, restart.select(0, &words + fills).known_within(words.format()));
    let last = Value::named("FRAME_WORDS", layout.frame_words(), "of payload") - 1;
    let is_last = m.wire("is_last_word", fills & words.equals(last));
    let is_payload = |at: usize| match at < bits - layout.spare_bits() {
        true => fills.clone(),
        false => fills & !&is_last,
    };
    let is_payload = m.wires("is_payload", (0..bits).map(is_payload));

    let of = |m: &mut Builder, prbs| {
        sequence::of_payload(m, ("rx", prbs), bits, [restart, fills], WHOLE)
    };
    let scrambler =
        if layout.is_scrambled { of(m, Prbs::Scrambler)? } else { vec![0.into(); bits] };
    let data = (0..bits).map(|at| &is_payload[at] & (&word[at] ^ &scrambler[at]));
    let data = m.each_lane("data", data, Builder::cleared_register);
    m.outputs("m_axis_tdata", BIT, &data, age, "payload, the earliest bit lowest");
    for (port, name, flag, meaning) in [
        ("m_axis_tvalid", "valid", fills.clone(), "it is there"),
        ("m_axis_tuser", "opens", fills & words.equals(0), "it is a frame's first word"),
        ("m_axis_tlast", "closes", is_last.clone(), "it is a frame's last word"),
    ] {
        let strobe = m.strobe(name, flag);
        m.output(port, BIT, &strobe, age, meaning);
    }

    let Some(block): Option<Counter> = layout.counter() else { return Ok(()) };
    m.section("Count the bits that differ from the test pattern.");
    let pattern = of(m, Prbs::Pattern)?;
    let (pattern, counts) = (m.registers("expected", pattern), m.align_all(&is_payload, age));
    let is_last = m.align(&is_last, age);
    let inputs: [(&str, &dyn Lanes); 4] =
        [("received", &data), ("sent", &pattern), ("payload", &counts), ("last", &is_last)];
    m.final_instance("counter", &counter::rtl::build(&block)?, age, &inputs);
    Ok(())
}
