//! The hardware of the phase selector.

use std::rc::Rc;

use super::PhaseSelector;
use crate::hdl::{Builder, Fault, Module, Value, strided, tree_stages};
use crate::numeric::{Format, Rounding};

pub fn build(block: &PhaseSelector) -> Result<Rc<Module>, Fault> {
    let (PhaseSelector { lanes, phases, .. }, frac) = (*block, block.coarse_frac());
    let mut m = Builder::new(
        "phase_selector",
        "Phase selector. Averages the size of the step from one symbol to the next at each phase. \
         The largest marks the middle of the eye, whatever the data and its DC offset.",
    );
    m.dimension("sample", lanes * phases);
    m.parameter("samples per symbol", phases);
    m.parameter("symbols measured in a word", block.watched());
    let sums = m.inputs("sums", block.sum, lanes * phases, 0, "the sum that ends at each sample");

    m.section("The step from the symbol before, at each sample.");
    let coarse = m.wires("coarse", sums.iter().map(|sum| sum.round(frac, Rounding::Floor)));
    let recent = m.window("recent", &coarse, phases, 0);
    let steps = recent.windows(phases + 1).take(block.watched() * phases);
    let sizes = m.registers("size[step]", steps.map(|it| (&it[phases] - &it[0]).rough_magnitude()));

    m.section("A leaky average for each phase.");
    let (format, age) = (block.average(), 1 + tree_stages(block.watched()));
    let averages = m.each("phase", 0..phases, |m, phase| {
        let word = m.sum("word_size", &strided(&sizes, phase, phases));
        let average = m.state("average", format, 0, age);
        let lost = average.previous.scaled(-block.leak_shift()).round(frac, Rounding::Floor);
        let next = (&average.previous - lost + word).known_within(format);
        [m.update(average, next), Value::from(phase)]
    });

    m.section("The phase with the most.");
    let [_, phase] = m.tournament("best", ["size", "phase"], averages, 1, |later, earlier| {
        later[0].more_than(&earlier[0])
    });
    let phase = m.cleared_register("chosen", phase);
    m.output("phase", Format::index(phases), &phase, block.latency(), "the best phase");
    m.finish()
}
