//! The hardware of the syndrome former.

use std::rc::Rc;

use super::{GENERATORS, STEP, Trellis};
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

    m.section("The first sign of each word is the code's input. A symbol starts in state zero.");
    let [step, _] = m.modulo_counter("step", block.steps(), 0, &1.into(), 0);
    let ends = m.wire("ends_symbol", step.equals(steps(block) - 1));
    let mut inputs = vec![m.wire("code_input", labels[0].bit(0))];
    for back in 1..=2 {
        let state = m.state(format!("code_input_back{back}"), BIT, 0, 0);
        inputs.push(state.previous.clone());
        m.update(state, !&ends & &inputs[back - 1]);
    }

    m.section("Encode it again, and take the codeword away.");
    let payload = labels.chunks(2).enumerate().flat_map(|(place, point)| {
        let (i, q) = (&point[0], &point[1]);
        [flipped(i, &code_bit(&inputs, place)), flipped(q, &i.bit(0))]
    });
    let payload = m.each_lane("payload", payload, Builder::cleared_register);
    let (valid, last) = (m.each_word("valid", 0), m.strobe("last", ends));
    m.outputs("m_axis_tdata", block.label(), &payload, 1, "as the shaper took them");
    m.output("m_axis_tvalid", BIT, &valid, 1, "they are new");
    m.output("m_axis_tlast", BIT, &last, 1, "they end a symbol");
    m.finish()
}

pub(super) fn steps(block: &Trellis) -> Value {
    Value::named("STEPS", block.steps(), "words in a symbol")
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
