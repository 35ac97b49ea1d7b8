//! The hardware of the frame synchroniser.

use std::rc::Rc;

use super::Synchronizer;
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
    let outputs = m.instances("probe[probe]", probes, &correlator(block)?, 0, &[("bits", &bits)]);
    let in_time_order = |port| interleaved(&Vec::from_iter(outputs[port].chunks(block.lanes)));

    m.section(
        "A slot is judged once the next is known, so the word's last waits for the next word.",
    );
    let age = block.correlator_latency();
    let scores = m.window("recent_score", &in_time_order("scores"), 2, age);
    let signs = m.window("recent_sign", &in_time_order("negative"), 1, age);
    let rises = m.wires("rises", scores.windows(2).map(|pair| pair[1].more_than(&pair[0])));
    let slots = m.each("slot", 0..block.slots(), |m, index| {
        let (score, slot) = (&scores[index + 1], index + probes - 1);
        let mut flag = |name, value| m.register(format!("slot_{name}"), value);
        [
            flag("peak", score.at_least(&threshold) & &rises[index] & !&rises[index + 1]),
            flag("certain", score.at_least(&certainty)),
            flag("inverted", signs[index].clone()),
            flag("tied", score.equals(&scores[index + 2])),
            (slot % probes).into(),
            Value::from(slot / probes) - 1,
        ]
    });

    m.section("The first peak.");
    let fields = ["peak", "certain", "inverted", "tied", "probe", "lane"];
    let rounds_per_clock = if tree_stages(block.slots()) > block.search_stages() { 3 } else { 2 };
    let first = m.tournament("first", fields, slots, rounds_per_clock, |later, earlier| {
        let is_surer = &later[0] & &later[1] & !&earlier[1];
        if block.prefers_certain() { !&earlier[0] | is_surer } else { !&earlier[0] }
    });
    let [found, certain, inverted, tied, probe, lane] =
        first.map(|field| m.align(&field, block.latency() - 1));

    m.section("The same symbol at the best phase may lie in a neighbouring lane.");
    let by_probe = |tied: bool| -> Vec<Value> {
        (0..probes).map(|probe| lane_shifts(block, probe, tied).at(&phase)).collect()
    };
    let shift = tied.select(probe.choose(&by_probe(true)), probe.choose(&by_probe(false)));
    let shift = m.wire("lane_shift", shift);
    let end_lane = m.register("end_lane", lane + shift);

    let age = block.latency();
    let [found, certain, inverted] = [found, certain, inverted].map(|flag| m.align(&flag, age));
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

fn correlator(block: &Synchronizer) -> Result<Rc<Module>, Fault> {
    let length = block.header.correlated();
    let mut m = Builder::new(
        "sync_correlator",
        "Golay correlator. Each butterfly delays its second stream and forms a sum and a \
         difference. The last difference is the correlation with the header.",
    );
    m.dimension("lane", block.lanes);
    m.parameter("header symbols", length);
    let bits = m.inputs("bits", Format::BIT, block.lanes, 0, "sliced symbols");

    let (mut sums, mut differences, mut age) = (bits.clone(), bits, 0);
    // The longest delay comes first, where the numbers are narrowest.
    for order in (0..length.ilog2()).rev() {
        let delay = 1 << order;
        m.section(&format!("The butterfly with a delay of {delay}."));
        let delayed = m.window(&format!("delayed{delay}"), &differences, delay, age);
        let ends_stage = order % 2 == 0;
        let name = if ends_stage { Builder::registers } else { Builder::wires };
        let mut combine = |role: &str, operator: fn(&Value, &Value) -> Value| {
            let lanes: Vec<Value> =
                sums.iter().zip(&delayed).map(|(a, b)| operator(a, b)).collect();
            name(&mut m, &format!("{role}{delay}"), lanes)
        };
        (sums, differences) = (combine("sum", |a, b| a + b), combine("difference", |a, b| a - b));
        age += u32::from(ends_stage);
    }

    m.section("Bits are 0 or 1, so half of the header's own sum is an offset.");
    let range = differences[0].format();
    let offset =
        Value::named_raw("OFFSET", (range.min() + range.max()) / 2, 0, "half of the header's sum");
    let centred = m.wires("centred", differences.iter().map(|difference| difference - &offset));
    let scores = m.registers("score", centred.iter().map(Value::magnitude));
    let negative = m.registers("is_negative", centred.iter().map(Value::is_negative));

    let (score, age) = (Format::index(length / 2 + 1), block.correlator_latency());
    m.outputs("scores", score, &scores, age, "agreeing bits less half of all, unsigned");
    m.outputs("negative", Format::BIT, &negative, age, "most bits disagree");
    m.finish()
}
