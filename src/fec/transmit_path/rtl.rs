//! The hardware of the FEC transmit path.

use std::rc::Rc;

use super::TransmitPath;
use crate::dsp::prbs::rtl::test_data;
use crate::fec::rs::{self, BYTE, field, logic};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(block: &TransmitPath) -> Result<Rc<Module>, Fault> {
    let (stream, symbol) = (block.stream, block.stream.symbol());
    let mut m = Builder::new(
        "fec_transmit",
        "FEC transmit path. Gives the user's word, or the test pattern where there is none. With a code, \
         16 words of parity follow each 239 of data, and each byte of a word has its own codeword.",
    );
    m.dimension("lane", stream.lanes);
    m.parameter("code", if stream.is_coded { "RS(255,239)" } else { "none" });
    let take = m.input("take", BIT, 0, "this clock takes the word");
    let data = m.inputs("data", symbol, stream.lanes, 0, "the user's symbols");
    let valid = m.input("valid", BIT, 0, "they are there");

    let (is_data, restart) =
        if stream.is_coded { follow(&mut m, block, &take) } else { (1.into(), 0.into()) };
    let ready = m.wire("takes_data", &take & &is_data);

    m.section("The user's data, or the pattern.");
    let pattern =
        test_data(&mut m, stream.pattern, (stream.lanes, stream.bits), [&restart, &ready], 0);
    let chosen = data.iter().zip(pattern).map(|(data, pattern)| valid.select(data, pattern));
    let mut codes = m.wires("chosen", chosen);

    if stream.is_coded {
        m.section("An encoder for each byte.");
        let bytes = logic::regroup(&codes, 8);
        let inputs = [("take", &take as _), ("is_data", &is_data as _), ("data", &bytes as _)];
        let encoders = m.instances("encoder[codeword]", bytes.len(), &encoder()?, 0, &inputs);
        codes = logic::regroup(&encoders["coded"], stream.bits);
    }
    m.output("ready", BIT, &ready, 0, "this clock takes the user's word");
    m.outputs("codes", symbol, &codes, 0, "the word");
    m.finish()
}

/// Two flags: whether the word is data, and whether it is parity of a frame's last block.
fn follow(m: &mut Builder, block: &TransmitPath, take: &Value) -> (Value, Value) {
    m.section("The word's place in its block.");
    let [length, data] = logic::block_sizes();
    let [place, next] = m.modulo_counter("place", rs::LENGTH, 0, take, 0);
    let state = m.state("is_data", BIT, 1, 0);
    let is_data = state.previous.clone();
    m.update(state, next.less_than(&data));
    let Some(blocks) = block.frame_blocks else { return (is_data, 0.into()) };

    let ends = take & place.equals(length - 1);
    let [index, _] = m.modulo_counter("block", blocks, 0, &ends, 0);
    let state = m.state("ends_frame", BIT, 0, 0);
    let ends_frame = state.previous.clone();
    m.update(
        state,
        next.at_least(data) & index.equals(Value::named("BLOCKS", blocks, "in a frame") - 1),
    );
    (is_data, ends_frame)
}

fn encoder() -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "rs_encoder",
        "RS(255,239) encoder for one byte a word. Divides the data by the generator as it passes, \
         then shifts the remainder out, which leaves it clear for the next codeword.",
    );
    m.parameter("field polynomial", format!("{:#X}", field::POLYNOMIAL));
    m.parameter("roots", "alpha^0 to alpha^15");
    let take = m.input("take", BIT, 0, "this clock takes the byte");
    let is_data = m.input("is_data", BIT, 0, "it is data, and not parity");
    let data = m.input("data", BYTE, 0, "the data");

    m.section("The remainder, from its highest power down.");
    let states = m.states("remainder[place]", BYTE, rs::PARITY, 0);
    let remainder = states.previous.clone();
    let quotient = m.wire("quotient", is_data.select(&data ^ &remainder[0], 0));
    let factors = logic::Factor::list("GENERATOR", field::generator(), "its coefficients");
    let next = factors.iter().enumerate().map(|(place, factor)| {
        let lower = remainder.get(place + 1).cloned();
        take.select(
            logic::sum(lower.into_iter().chain([factor.times(&quotient)])),
            &remainder[place],
        )
    });
    m.update_all(states, next);
    m.output("coded", BYTE, &is_data.select(&data, &remainder[0]), 0, "data, then parity");
    m.finish()
}
