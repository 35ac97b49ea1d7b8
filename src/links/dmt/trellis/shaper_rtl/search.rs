//! Add-compare-select with register exchange after each step, and the best survivor after the last.

use super::{BIT, GROWTH, SURVIVORS, Schedule, inputs_of, lags, metric};
use crate::hdl::{Builder, Value, Write};
use crate::links::dmt::trellis::former_rtl::{self, code_bit, flipped};
use crate::links::dmt::trellis::{BRANCHES, STATES, Trellis};
use crate::numeric::Format;

/// The best path into each state.
pub(super) struct Survivors {
    /// Whether it came by the upper of its two branches.
    pub decisions: Vec<Value>,
    pub metrics: Vec<Value>,
    /// The code's inputs, the latest first, without the two that are the state.
    pub paths: Vec<Vec<Value>>,
}

/// Accumulates each branch's path metric, and after the last lag selects each state's survivor.
pub(super) fn select(
    m: &mut Builder,
    block: &Trellis,
    schedule: &Schedule,
    growth: &[Value],
    so_far: &[Value],
) -> Survivors {
    m.section("Each branch's metric.");
    let [is_lag, is_first] =
        [&schedule.is_lag, &schedule.is_first_step].map(|it| m.align(it, GROWTH));
    let totals = m.each("branch", 0..BRANCHES, |m, branch| {
        let state = m.state("total", metric(block), 0, GROWTH);
        let grown = (&state.previous + &growth[branch]).known_within(metric(block));
        m.update(state, is_lag.select(grown, is_first.select(0, &so_far[branch / 2])))
    });

    m.section(
        "Compare and select. From state zero, no path reaches an upper branch for two steps.",
    );
    let has_choice = m.wire("has_choice", schedule.step.at_least(2));
    let [has_choice, keeps] =
        [&has_choice, &schedule.is_last_lag].map(|it| m.align(it, GROWTH + 1));
    let is_upper = |state: usize| &has_choice & totals[state + STATES].less_than(&totals[state]);
    let is_upper = m.wires("is_upper[state]", (0..STATES).map(is_upper));
    let better = |state: usize| is_upper[state].select(&totals[state + STATES], &totals[state]);
    let metrics = m.each_lane("metric[state]", (0..STATES).map(better), |m, name, metric| {
        m.hold(&name, &keeps, &metric, 0)
    });

    m.section("The survivors exchange their paths.");
    let states = m.each("state", 0..STATES, |m, _| {
        m.states("path[back]", BIT, block.steps() - 2, GROWTH + 1)
    });
    let old = Vec::from_iter((0..STATES).map(|state| inputs_of(state, &states[state].previous)));
    let exchange = |(state, bits): (usize, _)| {
        let (lower, upper) = (&old[state / 2], &old[(state + STATES) / 2]);
        let inherited = |back: usize| is_upper[state].select(&upper[back - 1], &lower[back - 1]);
        m.update_all(
            bits,
            (2..block.steps()).map(|back| keeps.select(inherited(back), &old[state][back])),
        )
    };
    let paths: Vec<Vec<Value>> = (0..STATES).zip(states).map(exchange).collect();
    Survivors { decisions: paths.iter().map(|path| path[0].clone()).collect(), metrics, paths }
}

/// Gives the symbol's labels with the best survivor's codeword.
pub(super) fn unload(
    m: &mut Builder,
    block: &Trellis,
    schedule: &Schedule,
    held: &[Value],
    survivors: &Survivors,
) {
    m.section("The best survivor, of which the lowest state wins a tie.");
    let (steps, last, age) = (block.steps(), former_rtl::steps(block) - 1, SURVIVORS);
    let entries =
        survivors.metrics.iter().enumerate().map(|(state, it)| [it.clone(), state.into()]);
    let [_, winner] =
        m.tournament("best", ["metric", "state"], entries.collect(), 1, |later, earlier| {
            later[0].less_than(&earlier[0])
        });
    let (best, winner) =
        (m.feedback("best", Format::index(STATES), 1, age), m.cleared_register("winner", winner));
    let is_known = schedule.phase.equals(lags(block) + Trellis::CHOOSING_CLOCKS);
    let begins = m.wire("begins_burst", is_known & schedule.step.equals(&last));
    let begins = m.align(&begins, age);

    m.section(
        "Its inputs shift out, the earliest first, behind the two zeros that begin a symbol.",
    );
    let paths: Vec<_> =
        survivors.paths.iter().enumerate().map(|(state, path)| inputs_of(state, path)).collect();
    let mut below = Value::from(0);
    let inputs = m.each("back", 0..steps + 2, |m, back| {
        let options: Vec<Value> =
            paths.iter().map(|path| path.get(back).cloned().unwrap_or(0.into())).collect();
        let state = m.state("chosen", BIT, 0, age);
        let shifted = std::mem::replace(&mut below, state.previous.clone());
        m.update(state, begins.select(best.value().choose(&options), shifted))
    });
    m.close(best, &[winner], Trellis::CHOOSING_CLOCKS as u32);

    m.section("The burst is faster than the next symbol, which takes its words' places behind it.");
    let state = m.state("leaving", Format::index(steps), 0, age);
    let leaving = state.previous.clone();
    let gives = m.wire("gives", &begins | leaving.more_than(0));
    let ends = m.wire("ends_burst", leaving.equals(last));
    m.update(state, ends.select(0, &leaving + &gives).known_within(Format::index(steps)));
    let (takes, step) = (m.align(&schedule.takes, age), m.align(&schedule.step, age));
    let write = Write { enable: &takes, address: &step, lanes: &m.align_all(held, age) };
    let labels = m.memory("symbol", block.label(), steps, write, &leaving);

    let [gives, ends] = [gives, ends].map(|flag| m.align(&flag, age + 1));
    let shaped = |(lane, label): (usize, &Value)| {
        gives.select(flipped(label, &code_bit(&inputs[steps - 1..], lane / 2)), 0)
    };
    let shaped =
        m.each_lane("shaped", labels.iter().enumerate().map(shaped), Builder::cleared_register);
    let (valid, last) = (m.cleared_register("valid", gives), m.cleared_register("last", ends));
    let age = Trellis::OUTPUT_AGE;
    m.outputs("m_axis_tdata", block.label(), &shaped, age, "the labels for the line");
    m.output("m_axis_tvalid", BIT, &valid, age, "they are there");
    m.output("m_axis_tlast", BIT, &last, age, "they end a symbol");
}
