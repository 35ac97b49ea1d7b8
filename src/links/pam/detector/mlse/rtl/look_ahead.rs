//! The hardware of the look-ahead form: a tree over the word, and one step of the recursion.

use std::rc::Rc;

use super::decision::best_survivor;
use super::join::Join;
use super::{SAMPLE_AGE, branch_metrics};
use crate::hdl::{Builder, Fault, Lanes, Module, Value};
use crate::links::pam::detector::mlse::Trellis;
use crate::numeric::Format;

/// The entries of some consecutive symbols: see [`Join`]. The paths are a clock later than the costs.
#[derive(Clone)]
struct Stretch {
    symbols: usize,
    costs: Vec<Value>,
    /// Each entry's in turn.
    paths: Vec<Value>,
}

/// Adds the search to `m`, and gives the decisions.
pub fn search(
    m: &mut Builder,
    trellis: &Trellis,
    samples: &[Value],
    expected: &[Value],
) -> Result<Vec<Value>, Fault> {
    let (lanes, states) = (samples.len(), trellis.states());
    m.section("Each symbol's branch metrics.");
    let (module, inputs) =
        (branch_metrics(trellis)?, [("sample", &samples as _), ("expected", &expected as _)]);
    let costs = m.instances("metrics[lane]", lanes, &module, SAMPLE_AGE, &inputs);
    let single = |costs: &[Value]| Stretch { symbols: 1, costs: costs.to_vec(), paths: Vec::new() };
    let mut stretches = Vec::from_iter(costs["costs"].chunks(trellis.branches()).map(single));

    let mut age = SAMPLE_AGE + Trellis::COST_LATENCY;
    while stretches.len() > 1 {
        m.section(&format!(
            "The best paths through {} symbols.",
            lanes.min(2 * stretches[0].symbols)
        ));
        stretches = join_pairs(m, trellis, &stretches, age)?;
        age += 1;
    }

    m.section("The recursion: each state's metric after the word.");
    let (word, join) = (&stretches[0], Join::of_states(trellis, lanes));
    let metrics = m.states("metric[state]", trellis.metric(), states, age);
    let [least, taken] = join.select(m, [&metrics.previous, &word.costs]);
    let metrics = m.update_all(metrics, least);

    m.section("Register exchange: each state's survivor. Its oldest symbols are due.");
    let (kept, symbol) = (trellis.depth() - trellis.memory, trellis.shape.pam.format());
    let pending =
        m.each("state", 0..states, |m, _| m.states("pending[symbol]", symbol, kept, age + 1));
    let earlier = Vec::from_iter(pending.iter().map(|survivor| survivor.previous.clone()));
    let mut pending = pending.into_iter();
    let paths = [&earlier[..], &by_entry(&word.paths, word.costs.len())];
    let due = join.paths(m, &taken, paths, |m, mut survivor| {
        let newest = survivor.split_off(lanes);
        if let Some(registers) = pending.next() {
            m.update_all(registers, newest);
        }
        m.registers("due[lane]", survivor)
    });

    let inputs = [("metrics", &metrics as _), ("survivors", &due.concat() as _)];
    Ok(m.instance("decision", &best_survivor(trellis, lanes)?, age + 1, &inputs)["decisions"]
        .to_vec())
}

/// One level of the tree, whose costs have `age`. The last stretch may be short, or left over.
fn join_pairs(
    m: &mut Builder,
    trellis: &Trellis,
    stretches: &[Stretch],
    age: u32,
) -> Result<Vec<Stretch>, Fault> {
    let (pairs, lone) = stretches.as_chunks::<2>();
    let mut joined = Vec::new();
    for alike in pairs.chunk_by(|a, b| a[1].symbols == b[1].symbols) {
        let lengths = alike[0].each_ref().map(|stretch| stretch.symbols);
        let gather = |of: fn(&Stretch) -> &Vec<Value>| {
            [0, 1]
                .map(|side| Vec::from_iter(alike.iter().flat_map(|pair| of(&pair[side])).cloned()))
        };
        let (costs, paths) = (gather(|it| &it.costs), gather(|it| &it.paths));
        let ports = COST_PORTS.into_iter().zip(&costs).chain(PATH_PORTS.into_iter().zip(&paths));
        let ports = ports.filter(|(_, lanes)| !lanes.is_empty());
        let inputs: Vec<(&str, &dyn Lanes)> = ports.map(|(port, it)| (port, it as _)).collect();

        let formats = costs.each_ref().map(|costs| costs[0].format());
        let (symbols, module) = (lengths[0] + lengths[1], product(trellis, lengths, formats)?);
        let outputs =
            m.instances(&format!("span{symbols}[pair]"), alike.len(), &module, age, &inputs);
        let paths = if symbols > trellis.memory { &outputs["paths"] } else { &[] };
        let each =
            by_entry(&outputs["costs"], alike.len()).into_iter().zip(by_entry(paths, alike.len()));
        joined.extend(each.map(|(costs, paths)| Stretch { symbols, costs, paths }));
    }
    joined.extend(lone.iter().map(|Stretch { symbols, costs, paths }| Stretch {
        symbols: *symbols,
        costs: m.align_all(costs, age + 1),
        paths: m.align_all(paths, age + 2),
    }));
    Ok(joined)
}

const COST_PORTS: [&str; 2] = ["earlier_costs", "later_costs"];
const PATH_PORTS: [&str; 2] = ["earlier_paths", "later_paths"];

/// The module that joins two stretches of these `lengths`, whose costs have these `formats`.
fn product(
    trellis: &Trellis,
    lengths: [usize; 2],
    formats: [Format; 2],
) -> Result<Rc<Module>, Fault> {
    let [earlier, later] = lengths;
    let purpose = format!(
        "Min-plus product: the best paths through {earlier} and then {later} more of the symbols. \
         An entry is a state to start from and a tail, the last symbols that a state can hold. Its \
         path is the symbols before that tail, oldest first."
    );
    let mut m = Builder::new(&format!("mlse_span{}", earlier + later), &purpose);
    let (tails, symbol) = (lengths.map(|it| it.min(trellis.memory)), trellis.shape.pam.format());
    let entries = tails.map(|tail| trellis.states() * trellis.sequences(tail));
    let [first, second] = [0, 1].map(|side| {
        let name = format!("{}[entry]", COST_PORTS[side]);
        m.inputs(&name, formats[side], entries[side], 0, "each entry's; it may wrap")
    });
    let paths = [0, 1].map(|side| match entries[side] * (lengths[side] - tails[side]) {
        0 => Vec::new(),
        count => {
            let name = format!("{}[place]", PATH_PORTS[side]);
            by_entry(&m.inputs(&name, symbol, count, 1, "each entry's symbols"), entries[side])
        }
    });

    m.section("Add, compare and select.");
    let join = Join { trellis, starts: trellis.states(), tails };
    let [least, taken] = join.select(&mut m, [&first, &second]);
    let costs = m.registers("cost[entry]", least);
    m.outputs("costs[entry]", costs[0].format(), &costs, 1, "each entry's; it may wrap");

    if earlier + later > trellis.memory {
        m.section("The paths follow a clock later.");
        let keep = |m: &mut Builder, path| m.registers("path[symbol]", path);
        let paths = join.paths(&mut m, &taken, [&paths[0], &paths[1]], keep).concat();
        m.outputs("paths[place]", symbol, &paths, 2, "each entry's symbols");
    }
    m.finish()
}

/// `values` in so many equal `parts`, which may be empty.
fn by_entry(values: &[Value], parts: usize) -> Vec<Vec<Value>> {
    let length = values.len() / parts;
    (0..parts).map(|part| values[part * length..][..length].to_vec()).collect()
}
