//! The hardware of the error counter.

use std::rc::Rc;

use super::Counter;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;

const HALF: Format = Format::unsigned(32, 0);

pub fn build(block: &Counter) -> Result<Rc<Module>, Fault> {
    let (lanes, symbol, bits) = (block.lanes, block.pam.format(), block.pam.bits());
    let mut m = Builder::new(
        "counter",
        "Error counter. Compares the payload with the pattern, and keeps totals since reset. All \
         three totals change on the same clock.",
    );
    m.dimension("lane", lanes);
    let received = m.inputs("received", symbol, lanes, 0, "Gray codes from the de-mapper");
    let sent = m.inputs("sent", symbol, lanes, 0, "Gray codes of the pattern");
    let payload = m.inputs("payload", Format::BIT, lanes, 0, "the lane counts");
    let last = m.input("last", Format::BIT, 0, "the word ends the frame");

    m.section("The word's payload symbols and wrong bits.");
    let flipped = (0..lanes).map(|lane| payload[lane].select(&received[lane] ^ &sent[lane], 0));
    let flipped = m.wires("flipped", flipped);
    let word_errors = wrong_bits(&mut m, &flipped, bits);
    let word_bits = m.sum("word_symbols", &payload).times_constant(bits.into(), 0);
    let age = block.latency() - 1;
    let last = m.align_outside_srl("ends_frame", &last, age);

    m.section("The totals. Each high half counts on ahead, so no carry runs through 64 bits.");
    for (name, step, meaning) in [
        ("bit", word_bits, "payload bits"),
        ("error", word_errors, "wrong payload bits"),
        ("frame", last, "frames delivered to their end"),
    ] {
        let total = total(&mut m, name, &step, age);
        m.output(&format!("{name}_count"), Counter::TOTAL, &total, block.latency(), meaning);
    }
    m.finish()
}

/// The bits that are set in a word of `flipped` codes of `bits` bits, from an adder tree.
pub fn wrong_bits(m: &mut Builder, flipped: &[Value], bits: u32) -> Value {
    let ones = |code: &Value| Value::total(&(0..bits).map(|bit| code.bit(bit)).collect::<Vec<_>>());
    let wrong = m.wires("wrong", flipped.iter().map(ones));
    m.sum("word_errors", &wrong)
}

/// Accumulates each word's `step`, which has `age`, since reset. The total comes a clock later.
pub fn total(m: &mut Builder, name: &str, step: &Value, age: u32) -> Value {
    let [low, high] = ["low", "high"].map(|half| m.state(format!("{name}_{half}"), HALF, 0, age));
    let sum = m.wire(format!("{name}_sum"), &low.previous + step);
    let carried = sum.bit(HALF.width()).select((&high.previous + 1).wrapped(HALF), &high.previous);
    Value::join(&[m.update(low, sum.wrapped(HALF)), m.update(high, carried)])
}
