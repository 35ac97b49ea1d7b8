//! The hardware of the parallel FIR filter.

use std::rc::Rc;

use super::Pfir;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Rounding;

/// The filter: one instance of the same lane for each output.
pub fn build(block: &Pfir) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "pfir",
        "Parallel FIR filter. Lane k filters the window's samples k to k + taps - 1, and all \
         lanes share the taps.",
    );
    m.parameter("lanes", block.lanes);
    let (window, taps, offset) = inputs(&mut m, block, block.lanes);

    let lane = lane(block)?;
    let filter = |(index, samples): (usize, &[Value])| {
        let inputs = [("window", &samples as _), ("taps", &taps as _), ("offset", &offset as _)];
        m.instance(format!("lane{index}"), &lane, 0, &inputs).one("filtered").clone()
    };
    let filtered: Vec<Value> = window.windows(block.taps).enumerate().map(filter).collect();
    m.outputs("filtered", block.output(), &filtered, block.latency(), "the filter's outputs");
    m.finish()
}

fn lane(block: &Pfir) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new("pfir_lane", "One lane of the parallel FIR filter.");
    let (window, taps, offset) = inputs(&mut m, block, 1);

    m.section("One multiplier for each tap; tap 0 meets the newest sample.");
    let multiply = |(index, (tap, sample)): (usize, (&Value, &Value))| {
        m.register(
            format!("term{index}"),
            (tap * sample).round(block.offset.frac(), Rounding::Floor),
        )
    };
    let terms: Vec<Value> =
        taps.iter().zip(window.iter().rev()).enumerate().map(multiply).collect();

    m.section("The adder tree.");
    let sum = m.sum_plus("sum", &terms, &offset);
    m.output("filtered", block.output(), &sum, block.latency(), "the lane's output");
    m.finish()
}

fn inputs(m: &mut Builder, block: &Pfir, lanes: usize) -> (Vec<Value>, Vec<Value>, Value) {
    m.parameter("taps", block.taps);
    (
        m.inputs("window", block.sample, lanes + block.taps - 1, 0, "consecutive samples"),
        m.inputs("taps", block.tap, block.taps, 0, "coefficients"),
        m.input("offset", block.offset, block.latency() - 1, "added to the sum"),
    )
}
