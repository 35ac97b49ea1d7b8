//! The hardware of the frame synchroniser.

use std::rc::Rc;

use super::{Synchronizer, correlator};
use crate::hdl::{Builder, Fault, Module, Table, Value, interleaved, strided, tree_stages};
use crate::numeric::Format;

pub fn build(block: &Synchronizer) -> Result<Rc<Module>, Fault> {
    let probes = block.probes.len();
    let mut m = Builder::new(
        "sync",
        "Frame synchroniser. Scores the header at each lane and probed phase (a slot), takes the \
         first peak above the threshold, and names the lane in which the header ends.",
    );
    m.dimension("lane", block.lanes);
    m.dimension("slot", block.slots());
    m.parameter("probed phases", format!("{:?} of {}", block.probes, block.phases));
    m.parameter("threshold", block.threshold());
    m.parameter("threshold of certainty", block.certain_threshold());
    let slices =
        m.inputs("slices", Format::BIT, block.slots(), 0, "for each lane, a bit of each probe");
    let phase =
        m.input("phase", Format::index(block.phases), block.latency() - 1, "the best phase");

    let mut threshold = Value::named("THRESHOLD", block.threshold(), "the least score of a header");
    let certainty = Value::named(
        "CERTAINTY",
        block.certain_threshold(),
        "the least score that is beyond doubt",
    );
    if block.has_registers {
        threshold =
            m.setting("tune_header", block.score(), "a header's score").or_if_zero(threshold);
    }

    m.section("A correlator for each probed phase.");
    let slices = m.window("waiting", &slices, block.wait * block.slots(), 0);
    let bits =
        Vec::from_iter((0..probes).flat_map(|at| strided(&slices[..block.slots()], at, probes)));
    let outputs =
        m.instances("probe[probe]", probes, &correlator::build(block)?, 0, &[("bits", &bits)]);
    let in_time_order = |port| interleaved(&Vec::from_iter(outputs[port].chunks(block.lanes)));

    m.section(
        "A slot is judged once the next is known, so the word's last waits for the next word.",
    );
    let age = block.correlator_latency();
    let scores = m.window("recent_score", &in_time_order("scores"), 2, age);
    let signs = m.window("recent_sign", &in_time_order("positive"), 1, age);
    let rises = m.wires("rises", scores.windows(2).map(|pair| pair[1].more_than(&pair[0])));
    let slots = m.each("slot", 0..block.slots(), |m, index| {
        let (score, slot) = (&scores[index + 1], index + probes - 1);
        let is_peak = score.at_least(&threshold) & &rises[index] & !&rises[index + 1];
        let marks =
            [score.at_least(&certainty), signs[index].clone(), score.equals(&scores[index + 2])];
        [
            m.register("slot_peak", is_peak),
            m.register("slot_marks", Value::join(&marks)),
            (slot % probes).into(),
            Value::from(slot / probes) - 1,
        ]
    });

    m.section("The first peak. Its marks are {tied with the next, upright, certain}.");
    let fields = ["peak", "marks", "probe", "lane"];
    let rounds_per_clock = if tree_stages(block.slots()) > block.search_stages() { 3 } else { 2 };
    let first = m.tournament("first", fields, slots, rounds_per_clock, |later, earlier| {
        let is_surer = &later[0] & later[1].bit(0) & !earlier[1].bit(0);
        if block.prefers_certain() { !&earlier[0] | is_surer } else { !&earlier[0] }
    });
    let [found, marks, probe, lane] = first.map(|field| m.align(&field, block.latency() - 1));
    let [certain, upright, tied] = [0, 1, 2].map(|at| marks.bit(at));

    m.section("The same symbol at the best phase may lie in a neighbouring lane.");
    let by_probe = |tied: bool| -> Vec<Value> {
        (0..probes).map(|probe| lane_shifts(block, probe, tied).at(&phase)).collect()
    };
    let shift = tied.select(probe.choose(&by_probe(true)), probe.choose(&by_probe(false)));
    let shift = m.wire("lane_shift", shift);
    let end_lane = m.cleared_register("end_lane", lane + shift);

    let age = block.latency();
    let [found, certain, inverted] =
        [("is_found", found), ("is_certain", certain), ("is_inverted", !upright)]
            .map(|(name, flag)| m.cleared_register(name, flag));
    m.output("found", Format::BIT, &found, age, "a header; the outputs below need this");
    m.output("certain", Format::BIT, &certain, age, "its score is beyond doubt");
    m.output("inverted", Format::BIT, &inverted, age, "it is inverted");
    m.output("end_lane", block.end_lane(), &end_lane, age, "the lane of its last symbol");
    m.finish()
}

/// For each phase, the lane offset from a peak at `probe` to the nearest sum at that phase. A peak
/// that is `tied` with the next slot lies midway between the two.
fn lane_shifts(block: &Synchronizer, probe: usize, tied: bool) -> Table {
    let next = block.probes.get(probe + 1).copied().unwrap_or(block.phases);
    let peak =
        if tied { (block.probes[probe] + next) as f64 / 2.0 } else { block.probes[probe] as f64 };
    let name = format!("shift_from_probe{probe}{}", if tied { "_tied" } else { "" });
    Table::new(&name, Format::index(block.phases), 0, |phase| {
        match (peak - phase as f64) / block.phases as f64 {
            ..=-0.5 => -1,
            symbols => i64::from(symbols > 0.5),
        }
    })
}
