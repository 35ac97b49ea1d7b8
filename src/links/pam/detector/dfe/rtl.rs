//! The hardware of the loop-unrolled DFE.

use std::rc::Rc;

use super::Dfe;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::detector::slicer::{level_of, midpoints, thresholds};
use crate::links::pam::detector::{Detector, Shape};
use crate::numeric::{Format, Rounding, ceil_log2};

pub fn build(block: &Dfe) -> Result<Rc<Module>, Fault> {
    let Shape { lanes, pam, .. } = block.0;
    let mut m = Builder::new(
        "dfe",
        "Speculative (loop-unrolled) DFE. The latest decisions are a state, the newest in the \
         lowest bits. Each lane decides for every state; a prefix network composes these maps; and \
         the only loop is one multiplexer, from the state before a word to the state after it.",
    );
    m.dimension("lane", lanes);
    m.parameter("feedback taps", block.0.taps);
    m.dimension("state", block.states());
    let taps =
        m.inputs("taps[tap]", block.0.word, block.0.taps, 0, "tap 0 meets the latest decision");
    let estimates =
        m.inputs("estimates", block.0.soft, lanes, Dfe::ESTIMATE_AGE, "without feedback");
    let learnt = block.0.learns_levels.then(|| {
        m.inputs("levels[level]", block.0.mean, pam.levels, 0, "each level's learnt amplitude")
    });

    m.section("Each tap's product with each level.");
    let isi = m.each("tap", &taps, |m, tap| match &learnt {
        Some(levels) => {
            let term = |level: &Value| (tap * level).round(block.0.soft.frac(), Rounding::Floor);
            m.registers("term[level]", levels.iter().map(term))
        }
        None => even_isi(m, block, tap),
    });
    let thresholds = match &learnt {
        Some(levels) => m.registers("threshold[level]", midpoints(levels)),
        None => thresholds(pam, block.0.soft),
    };

    m.section("In each state, the ISI moves the thresholds the other way.");
    let limits = m.each("state", 0..block.states(), |m, state| {
        let level = |tap: usize| state / pam.levels.pow(tap as u32) % pam.levels;
        let terms: Vec<Value> = (0..block.0.taps).map(|tap| isi[tap][level(tap)].clone()).collect();
        let feedback = m.wire("feedback", Value::total(&terms));
        m.registers("limit[level]", thresholds.iter().map(|it| it - &feedback))
    });
    let limits = limits.concat();

    m.section("Each lane's next state, from every state.");
    let limit = limits.iter().map(Value::format).fold(limits[0].format(), Format::union);
    let inputs = [("estimate", &estimates as _), ("limits", &limits as _)];
    let maps = m.instances("lane[lane]", lanes, &slicer(block, limit)?, Dfe::ESTIMATE_AGE, &inputs);
    let maps = maps["next"].chunks(block.states()).map(<[Value]>::to_vec).collect();

    m.section("Compose them, until each lane's map starts from the state before the word.");
    let maps = prefixes(&mut m, block, maps)?;

    m.section("Follow the true state.");
    let age = Dfe::ESTIMATE_AGE + block.early_latency();
    let state = m.state("state", Format::index(block.states()), 0, age - 1);
    let after = m.each("lane", maps, |m, map| {
        let map = m.wires("map[state]", map);
        m.wire("after", state.previous.choose(&map))
    });
    m.update(state, &after[lanes - 1]);
    let newest = after.iter().map(|state| state.wrapped(pam.format()));
    let decisions = m.registers("decision", newest);

    m.outputs("isi", block.isi_term(), &isi.concat(), Dfe::ISI_AGE, "for each tap, of each level");
    m.outputs("decisions", pam.format(), &decisions, age, "the nearest levels, 0 lowest");
    m.finish()
}

fn even_isi(m: &mut Builder, block: &Dfe, tap: &Value) -> Vec<Value> {
    let (levels, word) = (block.0.pam.levels, block.0.word);
    let positive = (levels / 2..levels).map(|level| {
        let (name, raw) =
            (format!("LEVEL_{level}"), word.quantize(block.0.pam.amplitude(level as u8)));
        let amplitude = Value::named_raw(&name, raw, word.frac(), "the level's amplitude");
        let exact = if level + 1 == levels { tap.clone() } else { tap * amplitude };
        m.register(format!("isi{level}"), exact.round(block.0.soft.frac(), Rounding::Floor))
    });
    let positive: Vec<Value> = positive.collect();
    let negative =
        (0..).zip(positive.iter().rev()).map(|(level, it)| m.wire(format!("isi{level}"), -it));
    negative.chain(positive.iter().cloned()).collect()
}

fn slicer(block: &Dfe, limit: Format) -> Result<Rc<Module>, Fault> {
    let (levels, states) = (block.0.pam.levels, block.states());
    let mut m = Builder::new("dfe_slicer", "One lane's decision in every state.");
    m.dimension("state", states);
    let estimate = m.input("estimate", block.0.soft, 0, "without feedback");
    let limits = m.inputs("limits", limit, states * (levels - 1), 0, "each state's thresholds");
    let next = m.each("state", limits.chunks(levels - 1).enumerate(), |m, (state, limits)| {
        // The filter's last sum and these comparisons fill a clock.
        let reaches = m.registers("reaches[level]", limits.iter().map(|it| estimate.at_least(it)));
        m.wire("decision", level_of(&reaches, 0)) | (state * levels % states)
    });
    m.outputs("next", Format::index(states), &next, 1, "the state that follows each");
    m.finish()
}

/// A Sklansky prefix network: each round composes a group's upper half with its lower half's map.
fn prefixes(
    m: &mut Builder,
    block: &Dfe,
    mut maps: Vec<Vec<Value>>,
) -> Result<Vec<Vec<Value>>, Fault> {
    let (prefix_cell, rounds) = (prefix_cell(block)?, ceil_log2(block.0.lanes));
    let mut age = Dfe::ESTIMATE_AGE + 1;
    for round in 0..rounds {
        let upper: Vec<usize> = (0..maps.len()).filter(|lane| lane >> round & 1 == 1).collect();
        let first = Vec::from_iter(
            upper.iter().flat_map(|lane| maps[(lane >> round << round) - 1].clone()),
        );
        let second = Vec::from_iter(upper.iter().flat_map(|&lane| maps[lane].clone()));
        let (name, inputs) =
            (format!("round{round}[pair]"), [("first", &first as _), ("second", &second as _)]);
        let cells = m.instances(&name, upper.len(), &prefix_cell, age, &inputs);
        for (&lane, both) in upper.iter().zip(cells["both"].chunks(block.states())) {
            maps[lane] = both.to_vec();
        }
        if (rounds - 1 - round).is_multiple_of(2) {
            age += 1;
            maps = maps.iter().map(|map| m.align_all(map, age)).collect();
        }
    }
    Ok(maps)
}

fn prefix_cell(block: &Dfe) -> Result<Rc<Module>, Fault> {
    let (state, states) = (Format::index(block.states()), block.states());
    let mut m = Builder::new("dfe_prefix", "One map of states, followed by another.");
    m.dimension("state", states);
    let first = m.inputs("first", state, states, 0, "the state that follows each");
    let second = m.inputs("second", state, states, 0, "the same, for the symbols after those");
    let both = m.wires("through", first.iter().map(|between| between.choose(&second)));
    m.outputs("both", state, &both, 0, "the same, for all these symbols");
    m.finish()
}
