//! The hardware that picks the survivor of the state with the least metric.

use std::rc::Rc;

use super::join::cheapest;
use crate::hdl::{Builder, Fault, Module, Value, strided};
use crate::links::pam::detector::mlse::Trellis;
use crate::numeric::Format;

/// The module for survivors of so many `symbols`. Where the states are too many for one clock,
/// rounds of comparisons first leave the best of each few.
pub fn best_survivor(trellis: &Trellis, symbols: usize) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new("mlse_decision", "Picks the survivor of the likeliest state.");
    let [mut metrics, mut survivors] = ports(&mut m, trellis, trellis.states(), symbols);
    let rounds = trellis.decision_latency();
    for round in 0..rounds - 1 {
        let (name, groups) = (format!("round{round}[group]"), metrics.len() / Trellis::MOST_WAYS);
        let inputs = [("metrics", &metrics as _), ("survivors", &survivors as _)];
        let best = m.instances(&name, groups, &selection(trellis, symbols)?, round, &inputs);
        [metrics, survivors] = ["least", "survivor"].map(|port| best[port].to_vec());
    }
    let best = cheapest_index(&mut m, trellis, &metrics);
    let decisions = survivor_of(&mut m, &best, &survivors, symbols);
    m.outputs("decisions[symbol]", trellis.shape.pam.format(), &decisions, rounds, "that state's");
    m.finish()
}

fn selection(trellis: &Trellis, symbols: usize) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new("mlse_selection", "Keeps the likeliest of a few states.");
    let [metrics, survivors] = ports(&mut m, trellis, Trellis::MOST_WAYS, symbols);
    let best = cheapest_index(&mut m, trellis, &metrics);
    let least = m.register("metric", best.choose(&metrics));
    let kept = survivor_of(&mut m, &best, &survivors, symbols);
    let kept = m.registers("kept[symbol]", kept);
    m.output("least", trellis.metric(), &least, 1, "that state's metric");
    m.outputs("survivor[symbol]", trellis.shape.pam.format(), &kept, 2, "and its symbols");
    m.finish()
}

/// The metrics of some `states`, and a clock later their survivors.
fn ports(m: &mut Builder, trellis: &Trellis, states: usize, symbols: usize) -> [Vec<Value>; 2] {
    m.dimension("state", states);
    let metrics = m.inputs("metrics[state]", trellis.metric(), states, 0, "they wrap");
    let (symbol, meaning) =
        (trellis.shape.pam.format(), "for each state, the symbols of its best path");
    [metrics, m.inputs("survivors[place]", symbol, states * symbols, 1, meaning)]
}

fn cheapest_index(m: &mut Builder, trellis: &Trellis, metrics: &[Value]) -> Value {
    cheapest(m, trellis, metrics).known_within(Format::index(metrics.len()))
}

/// The symbols of the state `best`, which is known a clock before them.
fn survivor_of(m: &mut Builder, best: &Value, survivors: &[Value], symbols: usize) -> Vec<Value> {
    let best = m.register("best", best);
    m.wires(
        "decision[symbol]",
        (0..symbols).map(|at| best.choose(&strided(survivors, at, symbols))),
    )
}
