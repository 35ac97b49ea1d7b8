//! The hardware of re-allocation.

use std::rc::Rc;

use super::Realloc;
use crate::hdl::{Builder, Fault, Module};

/// Re-allocation as a module of its own.
pub fn build(block: &Realloc) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "realloc",
        "Re-allocation. Puts the latest samples of earlier words before each new word, so that \
         every lane of a filter finds all its samples in the same clock.",
    );
    m.dimension("lane", block.lanes);
    m.parameter("history", block.history);
    let samples = m.inputs("samples", block.sample, block.lanes, 0, "new samples");
    let window = m.window("recent", &samples, block.history, 0);
    m.outputs("window", block.sample, &window, 0, "earlier samples, then the new ones");
    m.finish()
}
