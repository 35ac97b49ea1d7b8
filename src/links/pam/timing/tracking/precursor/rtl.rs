//! The hardware of the precursor check.

use std::rc::Rc;

use super::Precursor;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::{Format, Rounding};

/// The values come `wait` clocks before their word's known symbols.
pub fn build(block: &Precursor, wait: u32) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "precursor",
        "Precursor check. Once in each training it compares the cursor with the path before it. \
         If that is as strong, it asks the timing loop to slip a symbol, so that feedback taps can \
         cancel the later path.",
    );
    m.dimension("lane", block.lanes);
    m.parameter("first word measured", block.settling_words);
    m.parameter("words measured", block.measured_words());
    let values = m.inputs("values", block.sample, block.lanes, 0, "the equaliser's input");
    let signs = m.inputs("signs", Format::BIT, block.lanes, wait, "the known symbol is positive");
    let training = m.input("training", Format::BIT, wait, "the symbols are known");

    m.section("Where the sign is about to change, how far the value leans to its own symbol.");
    let coarse =
        m.wires("coarse", values.iter().map(|x| x.round(Precursor::FRAC, Rounding::Floor)));
    let coarse = m.align_all(&coarse, wait);
    let values = m.window("recent_value", &coarse, block.lead + 1, wait);
    let signs = m.window("recent_sign", &signs, 1, wait);
    let lean = |(pair, value): (&[Value], &Value)| {
        (&pair[0] ^ &pair[1]).select(pair[0].select(value, value.inverted()), 0)
    };
    let leans = m.registers("lean", signs.windows(2).zip(&values).map(lean));
    let sum = m.sum("word_lean", &leans);

    m.section("Count the words of training, and add up those that are measured.");
    let (age, last) = (wait + block.latency() - 1, block.deciding_word());
    let training = m.align(&training, age);
    let words = m.state("words", Format::index(last + 2), 0, age);
    let first = Value::named("FIRST_WORD", block.settling_words, "the first word that is measured");
    let deciding = Value::named("DECIDING_WORD", last, "the word after the last that is measured");
    let is_measured = words.previous.at_least(first) & words.previous.less_than(&deciding);
    let format = sum.format().sum_of(block.measured_words());
    let total = m.state("total", format, 0, age);
    let slip = &training & words.previous.equals(&deciding) & total.previous.at_most(0);
    let slip = m.cleared_register("is_late", slip);
    let next = (&training & is_measured).select((&total.previous + sum).known_within(format), 0);
    m.update(total, next);
    let counted = &words.previous + words.previous.at_most(deciding);
    m.update(words, training.select(counted.known_within(Format::index(last + 2)), 0));

    m.output("slip", Format::BIT, &slip, age + 1, "sample one symbol earlier from now on");
    m.finish()
}
