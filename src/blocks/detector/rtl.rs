//! The hardware of the timing error detector.

use std::rc::Rc;

use super::Detector;
use crate::blocks::realloc::rtl::window;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Rounding;

pub fn build(block: &Detector) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "detector",
        "Gardner timing error detector. Midway between two symbols the signal is at their mean. \
         What it has of the earlier or the later one says whether the sampling is early or late.",
    );
    m.parameter("lanes", block.lanes);
    let meaning = "the value before each symbol, and the symbol";
    let halves = m.inputs("halves", block.sample, 2 * block.lanes, 0, meaning);
    let coarse = |first: usize| -> Vec<Value> {
        let values = halves[first..].iter().step_by(2);
        values.map(|value| value.round(Detector::FRAC, Rounding::Floor)).collect()
    };

    m.section("The fall from each symbol to the next, and the value between them.");
    let symbols = window(&mut m, "last_symbol", &coarse(1), 1, 0);
    let falls = m.registers("fall", symbols.windows(2).map(|pair| &pair[0] - &pair[1]));
    let between = m.registers("between", coarse(0));

    m.section("Their products, summed over the lanes.");
    let products = m.registers("product", falls.iter().zip(&between).map(|(a, b)| a * b));
    let error = m.sum("total", &products);
    m.output("error", block.error(), &error, block.latency(), "positive when sampling is early");
    m.finish()
}
