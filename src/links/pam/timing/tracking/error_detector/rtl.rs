//! The hardware of the timing error detector.

use std::rc::Rc;

use super::{Method, TimingErrorDetector};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::{Format, Rounding};

pub fn build(block: &TimingErrorDetector) -> Result<Rc<Module>, Fault> {
    let (lanes, reach) = (block.lanes, block.reach());
    let mut m = Builder::new(
        "timing_error_detector",
        "Timing error detector. A value that is sampled early holds more of the symbol before it \
         than of the one after, so it follows the fall from the one to the other.",
    );
    let (method, value, guide) = match block.method {
        Method::Gardner => ("Gardner", "the value before each symbol", "the symbol's value"),
        Method::MuellerMuller => ("Mueller and Muller", "each symbol's value", "levels, 0 lowest"),
    };
    m.parameter("method", method);
    m.dimension("lane", lanes);
    let mut coarse_inputs = |name, format: Format, meaning| -> Vec<Value> {
        let (inputs, frac) =
            (m.inputs(name, format, lanes, 0, meaning), TimingErrorDetector::coarse(format).frac());
        inputs.iter().map(|input| input.round(frac, Rounding::Floor)).collect()
    };
    let values = coarse_inputs("values", block.sample, value);
    let guides = coarse_inputs("guides", block.guide(), guide);

    m.section("Each fall, and the value in its middle.");
    let guides = m.window("recent_guide", &guides, reach, 0);
    let falls = m.registers("fall", guides.windows(reach + 1).map(|run| &run[0] - &run[reach]));
    let values = m.window("recent_value", &values, block.wait(), 0);
    let middles = m.registers("middle", values.into_iter().take(lanes));

    m.section("Their products, summed over the lanes.");
    let products = m.registers("product", falls.iter().zip(&middles).map(|(a, b)| a * b));
    let error = m.sum("total", &products);
    m.output("error", block.error(), &error, block.latency(), "positive when sampling is early");
    m.finish()
}
