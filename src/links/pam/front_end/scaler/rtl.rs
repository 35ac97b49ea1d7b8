//! The hardware of the scaler.

use std::rc::Rc;

use super::Scaler;
use crate::hdl::{Builder, Fault, Module};
use crate::links::pam::front_end::Normalizer;

pub fn build(block: &Scaler) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "scaler",
        "Scaler. Applies the gain to each symbol, for the blocks that need its size. The filter \
         does not wait for it: its taps hold the gain.",
    );
    m.dimension("lane", block.lanes);
    let symbols = m.inputs("symbols", block.input, block.lanes, 0, "symbols without their DC");
    let gain = m.input("gain", Normalizer::GAIN, 0, "negative for an inverted signal");

    m.section("Multiply and narrow.");
    let scaled = m.registers("scaled", symbols.iter().map(|symbol| symbol * &gain));
    let scaled = m.align_all(&scaled, (block.latency - 1).max(1));
    let narrowed = m.wires("narrowed", scaled.iter().map(|it| it.saturated(block.output)));
    let narrowed = m.align_all(&narrowed, block.latency);

    let meaning = "symbols with outer levels at -1 and 1";
    m.outputs("normalized", block.output, &narrowed, block.latency, meaning);
    m.finish()
}
