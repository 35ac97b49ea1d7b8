//! The hardware of re-allocation.

use std::rc::Rc;

use super::Realloc;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;

/// Re-allocation as a module of its own.
pub fn build(block: &Realloc) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "realloc",
        "Re-allocation. Puts the latest samples of earlier words before each new word, so that \
         every lane of a filter finds all its samples in the same clock.",
    );
    m.parameter("lanes", block.lanes);
    m.parameter("history", block.history);
    let samples = m.inputs("samples", block.sample, block.lanes, 0, "new samples");
    let window = window(&mut m, "history", &samples, block.history, 0);
    m.outputs("window", block.sample, &window, 0, "earlier samples, then the new ones");
    m.finish()
}

/// `word`, which has `age`, after the `history` samples that came before it. Those start as zeros.
pub fn window(m: &mut Builder, name: &str, word: &[Value], history: usize, age: u32) -> Vec<Value> {
    let zero = Format::range(0, 0, word[0].format().frac());
    let format = word.iter().map(Value::format).fold(zero, Format::union);
    let kept: Vec<_> =
        (0..history).map(|at| m.state(format!("{name}{at}"), format, 0, age)).collect();
    let window: Vec<Value> =
        kept.iter().map(|state| &state.previous).chain(word).cloned().collect();
    for (state, next) in kept.into_iter().zip(&window[word.len()..]) {
        m.update(state, next);
    }
    window
}
