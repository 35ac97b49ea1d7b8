//! A frame counts only if its equalised training has mostly the right signs. Noise has half.

use std::ops::Range;
use std::rc::Rc;

use super::plan::Plan;
use crate::dsp::symbol_timing::by_position;
use crate::hdl::{Builder, Fault, Module, Value, tree_stages};
use crate::links::dmt::datapath::one_tap::rtl::VALUES;
use crate::numeric::Format;

#[derive(Clone, Debug)]
pub struct TrainingCheck {
    /// The symbols that are checked: from the second that is used, to the last that is in time.
    pub symbols: Range<usize>,
    /// For each slot, whether it counts.
    pub is_heard: Vec<bool>,
}

impl TrainingCheck {
    /// From a word of so many `lanes` to the verdict with it.
    pub fn latency(lanes: usize) -> u32 {
        tree_stages(2 * lanes) + 3
    }

    pub fn symbol_bits(&self) -> usize {
        2 * self.is_heard.iter().filter(|&&it| it).count()
    }

    pub fn bits(&self) -> usize {
        self.symbols.len() * self.symbol_bits()
    }

    /// The wrong signs at which a frame fails.
    pub fn limit(&self) -> usize {
        self.bits() / 3
    }
}

pub fn build(plan: &Plan) -> Result<Rc<Module>, Fault> {
    let (Plan { check, inner, .. }, lanes) = (plan, plan.inner.slot_lanes());
    let mut m = Builder::new(
        "training_check",
        "Counts the wrong signs in the equalised training. Noise has half of them wrong, so a \
         frame with a third or more is taken for a false alarm.",
    );
    m.dimension("axis", 2 * lanes);
    let values = m.inputs("values", inner.word, 2 * lanes, 0, VALUES);
    let index = m.input("index", plan.index(), 0, "the symbol's number in its frame, or 0");
    let signs = m.inputs("signs", Format::BIT, 2 * lanes, 0, "the training's, of I and Q");

    let position = plan.stages.equalized.timing.position(&mut m, "position", 0);
    let first = Value::named("FIRST_CHECKED", check.symbols.start, "a symbol's number");
    let end = Value::named("FIRST_UNCHECKED", check.symbols.end, "a symbol's number");
    let counts = m.register("counts", index.at_least(&first) & index.less_than(end));
    let restart = m.register("restart", index.less_than(first));
    let wrong =
        m.each("axis", values.iter().zip(&signs).enumerate(), |m, (axis, (value, sign))| {
            let is_heard = |word: usize| check.is_heard.get(word * lanes + axis / 2) == Some(&true);
            let is_heard = by_position(m, "is_heard", &position, 0, |word| is_heard(word).into());
            let differs = m.register("differs", value.is_negative() ^ sign);
            m.wire("is_wrong", differs & is_heard & &counts)
        });
    let (of_word, age) = (m.sum("of_word", &wrong), TrainingCheck::latency(lanes) - 2);
    let (range, restart) = (Format::index(check.bits() + 1), m.align(&restart, age));
    let state = m.state("so_far", range, 0, age);
    let next = restart.select(0, &state.previous + of_word).known_within(range);
    let so_far = m.update(state, next);
    let limit = Value::named("LIMIT", check.limit(), "the wrong signs at which a frame fails");
    let passes = m.register("is_under_limit", so_far.less_than(limit));
    m.output("passes", Format::BIT, &passes, age + 2, "so far");
    m.finish()
}
