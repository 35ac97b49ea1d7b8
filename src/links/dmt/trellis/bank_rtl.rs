//! Enough shapers to keep up with the line. They take turns at the symbols.

use std::rc::Rc;

use super::{STEP, Trellis, former_rtl, shaper_rtl};
use crate::dsp::symbol_timing::{Stage, SymbolTiming};
use crate::hdl::{Fault, Lanes, Module, Value, Write, strided};
use crate::numeric::{Format, Rounding};

const BIT: Format = Format::BIT;
const POINTS: &str = "I, then Q, of each point";

#[derive(Clone, Copy, Debug)]
pub struct Bank {
    pub trellis: Trellis,
    /// The points in a word: a power of two, and no more than those of a step.
    pub lanes: usize,
    /// The words from one symbol to the next.
    pub period: usize,
}

impl Bank {
    /// The age of a shaper's outputs behind its buffer.
    const SHAPED_AGE: u32 = 1 + Trellis::OUTPUT_AGE;

    pub fn shapers(&self) -> usize {
        self.trellis.symbol_clocks().div_ceil(self.period)
    }

    /// The words that hold a step.
    fn step_words(&self) -> usize {
        STEP / self.lanes
    }

    /// The word of a symbol at which its shaper can begin, and not overtake the points coming in.
    fn start(&self) -> usize {
        let lead = self.step_words().saturating_sub(self.trellis.step_clocks());
        self.step_words() + lead * (self.trellis.steps() - 1)
    }

    /// The words from a symbol's first word to the first of its shaper's burst.
    fn burst_lag(&self) -> usize {
        let last_step = self.start() + self.trellis.symbol_clocks() - self.trellis.step_clocks();
        last_step + self.trellis.latency() - Trellis::OUTPUT_AGE as usize
    }

    /// The words from a symbol's first word in to its first word out.
    fn lag(&self) -> usize {
        self.burst_lag() + 1
    }

    /// Where symbols that enter at this `stage` leave.
    pub fn after(&self, stage: Stage) -> Stage {
        stage.after(self.lag(), Self::SHAPED_AGE + 3)
    }

    /// Whether the word at `position` holds points, if a step takes so many `words`, and then the
    /// step that it belongs to.
    fn step_at(&self, position: &Value, words: usize) -> [Value; 2] {
        let step = position.scaled(-(words.ilog2() as i32)).round(0, Rounding::Floor);
        let holds_points = step.less_than(former_rtl::steps(&self.trellis));
        let step = holds_points.select(step, 0).known_within(Format::index(self.trellis.steps()));
        [holds_points, step]
    }
}

/// The module for symbols of which the first begins with the first word.
pub fn build(block: &Bank) -> Result<Rc<Module>, Fault> {
    let Bank { trellis, lanes, period } = *block;
    let (words, count) = (block.step_words(), block.shapers());
    let mut m = trellis.top(
        "shaper_bank",
        "A bank of trellis shapers. One is slower than the line, so they take turns at the \
         symbols, which leave in order and as evenly spaced as they came.",
    );
    m.run_freely();
    m.dimension("shaper", count);
    m.parameter("lag", format!("{} words", block.lag()));
    let payload = m.inputs("payload", trellis.label(), 2 * lanes, 0, POINTS);

    m.section("Gather each step's points, for the shaper whose turn it is.");
    let timing = SymbolTiming { period, lag: 0 };
    let position = timing.position(&mut m, "position", 0);
    let ends = m.wire("ends_symbol", position.equals(timing.last()));
    let [turn, _] = m.modulo_counter("turn", count, 0, &ends, 0);
    let points = m.window("gathered[part]", &payload, 2 * (STEP - lanes), 0);
    let [holds_points, step] = block.step_at(&position, words);
    let is_whole = holds_points & position.wrapped_index(words).equals(words - 1);
    let is_whole = m.wire("step_is_whole", is_whole);
    let step = m.wire("step", step);
    let start = Value::named("START", block.start(), "the word at which a shaper can begin");
    let begins = m.wire("begins_symbol", position.equals(start));
    let [writes, begins] = [("writes[shaper]", is_whole), ("begins[shaper]", begins)]
        .map(|(name, flag)| m.wires(name, (0..count).map(|shaper| &flag & turn.equals(shaper))));
    let inputs: [(&str, &dyn Lanes); 4] =
        [("points", &points), ("write", &writes), ("write_step", &step), ("start", &begins)];
    let shaped = m.instances("buffered[shaper]", count, &buffered(&trellis)?, 0, &inputs);

    m.section("A shaper gives zeros outside its burst, and no two bursts overlap.");
    let merge = |part| strided(&shaped["shaped"], part, 2 * STEP).into_iter().reduce(|a, b| a | b);
    let merged = m.registers("merged[part]", (0..2 * STEP).filter_map(merge));

    m.section("A burst has a step in each clock. It waits here to leave at the line's pace.");
    let (burst, age) = (timing.later(block.burst_lag()), Bank::SHAPED_AGE + 1);
    let coming = burst.position(&mut m, "coming", age);
    let leaving = timing.later(block.lag()).position(&mut m, "leaving", age);
    let [enable, address] = block.step_at(&coming, 1);
    let write = Write { enable: &enable, address: &address, lanes: &merged };
    let [_, read] = block.step_at(&leaving, words);
    let kept = m.memory("burst", trellis.label(), trellis.steps(), write, &read);
    let word = m.register("word_of_step", leaving.wrapped_index(words));
    let chosen = (0..2 * lanes).map(|part| word.choose(&strided(&kept, part, 2 * lanes)));
    let chosen = m.registers("chosen[part]", chosen);
    m.outputs("shaped", trellis.label(), &chosen, age + 2, "the labels for the line");
    m.finish()
}

/// A shaper behind a memory that holds its symbol.
fn buffered(block: &Trellis) -> Result<Rc<Module>, Fault> {
    let mut m = block.top(
        "buffered_shaper",
        "A trellis shaper behind a buffer, which takes a symbol at the line's pace and hands it \
         on at the shaper's.",
    );
    m.run_freely();
    let points = m.inputs("points", block.label(), 2 * STEP, 0, POINTS);
    let enable = m.input("write", BIT, 0, "they are a step of this shaper's symbol");
    let address = m.input("write_step", Format::index(block.steps()), 0, "which step");
    let start = m.input("start", BIT, 0, "hand on the first step now");

    m.section("Offer each step in the clock in which the shaper is ready for it.");
    let steps = m.state("step", Format::index(block.steps()), 0, 0);
    let waits = m.state("wait_left", Format::index(block.step_clocks()), 0, 0);
    let (step, left) = (steps.previous.clone(), waits.previous.clone());
    let offers = m.wire("offers", start | left.equals(0) & step.more_than(0));
    let onward = step.equals(former_rtl::steps(block) - 1).select(0, &step + 1);
    m.update(steps, offers.select(onward, &step).known_within(step.format()));
    let wait = Value::named("STEP_CLOCKS", block.step_clocks(), "the shaper's, for a step") - 1;
    m.update(waits, offers.select(wait, &left - left.more_than(0)).known_within(left.format()));

    let write = Write { enable: &enable, address: &address, lanes: &points };
    let offered = m.memory("symbol", block.label(), block.steps(), write, &step);
    let valid = m.register("valid", offers);
    let inputs: [(&str, &dyn Lanes); 2] = [("s_axis_tdata", &offered), ("s_axis_tvalid", &valid)];
    let shaper = m.instance("shaper", &shaper_rtl::build(block)?, 1, &inputs);
    let meaning = "the labels for the line in one burst, and else zeros";
    m.outputs("shaped", block.label(), &shaper["m_axis_tdata"], Bank::SHAPED_AGE, meaning);
    m.finish()
}
