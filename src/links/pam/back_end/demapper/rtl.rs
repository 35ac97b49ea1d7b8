//! The hardware of the de-mapper.

use std::rc::Rc;

use super::Demapper;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::precoding;
use crate::numeric::Format;

pub fn build(block: &Demapper) -> Result<Rc<Module>, Fault> {
    let (lanes, symbol) = (block.lanes, block.pam.format());
    let mut m = Builder::new(
        "demapper",
        "Gray de-mapper. Neighbouring levels get codes that differ in one bit. A word that holds \
         payload shows as one beat, however many idle clocks follow it.",
    );
    m.dimension("lane", lanes);
    m.parameter("levels", block.pam.levels);
    let mut decisions = m.inputs("decisions", symbol, lanes, 0, "levels, 0 lowest");
    let payload = m.inputs("payload", Format::BIT, lanes, 0, "the lane holds payload");
    let last = m.input("last", Format::BIT, 0, "the word ends the frame");

    if block.precoded {
        m.section(
            "Undo the precoding: the data is the sum of each two decisions, modulo the levels.",
        );
        decisions = precoding::rtl::decode(&mut m, block.pam, &decisions, 0);
    }
    let codes = m.each_lane("code", decisions.iter().map(Value::gray), Builder::cleared_register);
    let valid = m.strobe("any_payload", Value::any(&payload));
    let marks = m.each_lane("mark", payload, Builder::strobe);
    let last = m.strobe("ends_frame", last);

    let age = Demapper::LATENCY;
    m.outputs("codes", symbol, &codes, age, "Gray codes");
    m.output("beat_valid", Format::BIT, &valid, age, "high for one clock: some lane is payload");
    m.outputs("beat_marks", Format::BIT, &marks, age, "high for one clock: this lane is payload");
    m.output("beat_last", Format::BIT, &last, age, "high for one clock: the frame ends");
    m.finish()
}
