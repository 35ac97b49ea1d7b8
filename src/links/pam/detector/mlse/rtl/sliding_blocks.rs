//! The hardware of the sliding-block form: the recursion unrolled into a pipeline for each block.

use std::rc::Rc;

use super::decision::best_survivor;
use super::join::Join;
use super::{SAMPLE_AGE, branch_metrics};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::detector::mlse::Trellis;

/// Adds the search to `m`, and gives the decisions.
pub fn search(
    m: &mut Builder,
    trellis: &Trellis,
    samples: &[Value],
    expected: &[Value],
) -> Result<Vec<Value>, Fault> {
    let (starts, states, block) = (trellis.block_starts(), trellis.states(), trellis.block());
    m.dimension("block", starts.len());
    m.section("A block's search starts before it, and ends after it.");
    let window =
        m.window("recent[place]", samples, trellis.warm_up() + trellis.depth(), SAMPLE_AGE);

    let (module, join) = (stage(trellis)?, Join::of_states(trellis, 1));
    // A symbol is chosen as it leaves the state.
    let first = trellis.warm_up() + trellis.memory;
    let mut metrics = vec![Value::from(0); states];
    let mut survivors = vec![Vec::<Vec<Value>>::new(); starts.len()];
    for (step, age) in (0..trellis.block_steps()).zip(SAMPLE_AGE..) {
        m.section(&match step.checked_sub(first) {
            None => format!("Step {step} only brings the metrics nearer to the truth."),
            Some(symbol) if symbol < block => {
                format!("Step {step} adds symbol {symbol} to the survivors.")
            }
            Some(_) => format!("Step {step} lets the survivors merge."),
        });
        let samples =
            Vec::from_iter(starts.iter().map(|start| m.align(&window[start + step], age)));
        let expected = m.align_all(expected, age);
        let inputs = [
            ("sample", &samples as _),
            ("expected", &expected as _),
            ("earlier_metrics", &metrics as _),
        ];
        let outputs =
            m.instances(&format!("step{step}[block]"), starts.len(), &module, age, &inputs);
        metrics = outputs["metrics"].to_vec();
        if step >= first {
            let blocks = outputs["choices"].chunks(states).zip(&survivors);
            survivors = m.each("block", blocks, |m, (taken, earlier)| {
                join.paths(m, taken, [earlier, &[]], |m, mut survivor| {
                    survivor.truncate(block);
                    m.registers("survivor[symbol]", survivor)
                })
            });
        }
    }

    m.section("Decide.");
    let (age, survivors) = (
        SAMPLE_AGE + Trellis::COST_LATENCY + trellis.block_steps() as u32,
        survivors.concat().concat(),
    );
    let inputs = [("metrics", &metrics as _), ("survivors", &survivors as _)];
    let module = best_survivor(trellis, block)?;
    let decided = m.instances("decision[block]", starts.len(), &module, age, &inputs);
    let of_lane = |lane: usize| {
        let index = lane / block;
        decided["decisions"][index * block + lane - starts[index]].clone()
    };
    Ok((0..samples.len()).map(of_lane).collect())
}

/// The module for one step of the recursion.
fn stage(trellis: &Trellis) -> Result<Rc<Module>, Fault> {
    let (states, metric, age) = (trellis.states(), trellis.metric(), Trellis::COST_LATENCY);
    let mut m = Builder::new("mlse_step", "One symbol's step of the Viterbi algorithm.");
    m.dimension("state", states);
    let sample = m.input("sample", trellis.sample(), 0, "the symbol's soft value");
    let expected =
        m.inputs("expected[branch]", trellis.sample(), trellis.branches(), 0, "for each branch");
    let earlier =
        m.inputs("earlier_metrics[state]", metric, states, age, "each state's metric; it wraps");
    let inputs = [("sample", &sample as _), ("expected", &expected as _)];
    let costs = m.instance("branch", &branch_metrics(trellis)?, 0, &inputs);

    m.section("Add, compare and select.");
    let [least, taken] = Join::of_states(trellis, 1).select(&mut m, [&earlier, &costs["costs"]]);
    let metrics = m.registers("metric[state]", least);
    m.outputs("metrics[state]", metric, &metrics, age + 1, "the same after this symbol");
    let meaning = "the oldest symbol of the state before";
    m.outputs("choices[state]", trellis.shape.pam.format(), &taken, age + 1, meaning);
    m.finish()
}
