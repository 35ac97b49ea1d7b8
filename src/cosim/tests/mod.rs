//! The whole receiver's Verilog, held to what it promises.

mod acquisition;
mod costs;
mod covering;
mod mapping;

use super::Script;
use crate::design::Design;
use crate::hdl::Rtl;
use crate::tools::{self, Simulator, Vectors};

/// The vc707 preset with `overrides`, its Verilog, and an empty script for it.
fn start(overrides: &[&str]) -> (Rtl, Script) {
    let design = Design::load("vc707", overrides).unwrap();
    let rtl = design.receiver_rtl().unwrap();
    let script = Script::new(design.receiver(), &rtl);
    (rtl, script)
}

/// The Verilog's outputs, which must equal the model's.
fn simulate(simulator: Simulator, rtl: &Rtl, script: &Script) -> Vectors {
    let outputs = tools::simulate(simulator, rtl, &script.inputs, None).unwrap();
    let comparison = tools::compare(&script.expected, &outputs, Script::FIRST_CLOCK).unwrap();
    assert_eq!(comparison.first, None);
    outputs
}
