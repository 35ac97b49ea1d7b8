//! The hardware of the syndrome former.

use std::rc::Rc;

use super::{GENERATORS, STEP, Trellis};
use crate::dsp::symbol_timing::SymbolTiming;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(block: &Trellis) -> Result<Rc<Module>, Fault> {
    let mut m = block.top(
        "syndrome_former",
        "Takes the shaper's codeword out of the de-mapper's labels, whatever the window was. The \
         first word after a reset begins a symbol.",
    );
    m.enable_as("s_axis_tvalid");
    let labels = m.inputs("s_axis_tdata", block.label(), 2 * STEP, 0, "I, then Q, of each point");

    let [step, _] = m.modulo_counter("step", block.steps(), 0, &1.into(), 0);
    let ends = m.wire("ends_symbol", step.equals(steps(block) - 1));
    let payload = unshape(&mut m, &labels, &step);
    let (valid, last) = (m.each_word("valid", 0), m.strobe("last", ends));
    m.outputs("m_axis_tdata", block.label(), &payload, 1, "as the shaper took them");
    m.output("m_axis_tvalid", BIT, &valid, 1, "they are new");
    m.output("m_axis_tlast", BIT, &last, 1, "they end a symbol");
    m.finish()
}

/// The former inside a receiver, whose words have so many `lanes`: no more points than a step.
pub fn in_line(block: &Trellis, lanes: usize, timing: SymbolTiming) -> Result<Rc<Module>, Fault> {
    let mut m = block.top(
        "unshaper",
        "The receiver's syndrome former. Takes the shaper's codeword out of the labels.",
    );
    let labels = m.inputs("labels", block.label(), 2 * lanes, 0, "I, then Q, of each point");
    let position = timing.position(&mut m, "position", 0);
    let payload = unshape(&mut m, &labels, &position);
    m.outputs("payload", block.label(), &payload, 1, "as the shaper took them");
    m.finish()
}

/// The payload, a clock later, of the word of `labels` at this `position` in its symbol.
fn unshape(m: &mut Builder, labels: &[Value], position: &Value) -> Vec<Value> {
    m.section("The first sign of each step is the code's input. A symbol starts in state zero.");
    let (lanes, in_symbol) = (labels.len() / 2, m.wire("is_within", position.more_than(0)));
    let word = m.wire("word_of_step", position.wrapped_index(STEP / lanes));
    let mut entering = labels[0].bit(0);
    let inputs = m.each("back", 0..3, |m, _| {
        let state = m.state("last_input", BIT, 0, 0);
        let input = m.wire("code_input", word.equals(0).select(&entering, &state.previous));
        entering = &in_symbol & &state.previous;
        m.update(state, &input);
        input
    });

    m.section("Encode it again, and take the codeword away.");
    let payload = labels.chunks(2).enumerate().flat_map(|(lane, point)| {
        let bits = (lane..STEP).step_by(lanes).map(|place| code_bit(&inputs, place));
        let (i, q) = (&point[0], &point[1]);
        [flipped(i, &word.choose(&Vec::from_iter(bits))), flipped(q, &i.bit(0))]
    });
    m.each_lane("unshaped", payload, Builder::cleared_register)
}

pub(super) fn steps(block: &Trellis) -> Value {
    Value::named("STEPS", block.steps(), "of the trellis, in a symbol")
}

/// The code's bit at `place` in a step, from its `inputs`: that step's, then earlier ones.
pub(super) fn code_bit(inputs: &[Value], place: usize) -> Value {
    let taps =
        inputs.iter().take(3).enumerate().filter(|(back, _)| GENERATORS[place] >> back & 1 == 1);
    taps.map(|(_, input)| input.clone()).reduce(|sum, input| sum ^ input).unwrap_or(0.into())
}

/// A label with its sign changed where `flip` is set.
pub(super) fn flipped(label: &Value, flip: &Value) -> Value {
    let mut bits: Vec<Value> = (0..label.format().width()).map(|bit| label.bit(bit)).collect();
    bits[0] = &bits[0] ^ flip;
    Value::join(&bits)
}
