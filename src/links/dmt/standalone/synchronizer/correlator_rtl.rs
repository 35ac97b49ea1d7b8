//! The hardware of the sign correlator.

use std::rc::Rc;

use super::{Probe, Synchronizer};
use crate::hdl::{Builder, Fault, Module, Value, tree_stages};
use crate::numeric::Format;

const BIT: Format = Format::BIT;
pub const SCORE: Format = Format::index(Synchronizer::TAPS / 2 + 1);

pub fn build(block: &Synchronizer, probe: &Probe) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "correlator",
        "Sign correlator. Scores how well the samples that end in each lane fit the beginning of \
         the training, in either polarity, and gives the word's best.",
    );
    m.dimension("lane", block.lanes);
    let samples = m.inputs("samples", block.converter, block.lanes, 0, "consecutive samples");

    m.section("Each lane sees the signs up to its own.");
    let signs = m.wires("sign", samples.iter().map(Value::is_negative));
    let signs = m.window("signs[place]", &signs, block.span() - 1, 0);
    let seen: Vec<Value> = signs.windows(block.span()).flatten().cloned().collect();
    let lanes = m.instances("lane", block.lanes, &lane(block, probe)?, 0, &[("signs", &seen)]);

    m.section("The best, of which the earliest wins a tie.");
    let entries = lanes["score"].iter().enumerate().map(|(lane, it)| [it.clone(), lane.into()]);
    let [score, lane] =
        m.tournament("best", ["score", "lane"], entries.collect(), 1, |later, earlier| {
            later[0].more_than(&earlier[0])
        });
    let (score, lane) = (m.cleared_register("peak", score), m.cleared_register("place", lane));
    let age = block.correlator_latency();
    m.output("score", SCORE, &score, age, "how far the agreeing signs are from half of them");
    m.output("end_lane", Format::index(block.lanes), &lane, age, "where that span ends");
    m.finish()
}

fn lane(block: &Synchronizer, probe: &Probe) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "correlator_lane",
        "One lane of the sign correlator. Each tap looks at the one sample of its cell at which \
         the training is largest, since noise is least likely to change that one's sign.",
    );
    m.parameter("taps", Synchronizer::TAPS);
    m.parameter("samples in a cell", block.cell);
    let signs = m.inputs("signs", BIT, block.span(), 0, "1 for negative, the oldest lowest");

    m.section("The taps whose signs differ from the training's: four at a time, and then all.");
    let places = probe.0.iter().map(|&(place, _)| 1_u64 << place);
    let places = Value::masks("PLACES", places, "for each tap, its sample within its cell");
    let expected = probe.0.iter().map(|&(_, is_negative)| is_negative);
    let expected = Value::masks("IS_NEGATIVE", expected, "for each tap, the training's sign");
    let cells = signs.chunks(block.cell).map(Value::join).zip(places).zip(expected);
    let differs = Vec::from_iter(cells.map(|((cell, place), sign)| cell.parity(&place) ^ sign));
    let of_four = m.registers("of_four[group]", differs.chunks(4).map(Value::total));
    let count = m.sum("differing", &of_four);
    let half = Value::named("HALF", Synchronizer::TAPS / 2, "the taps that differ by chance");
    let distance = count.less_than(&half).select(&half - &count, &count - &half);
    let score = m.register("distance", distance.known_within(SCORE));
    let age = tree_stages(Synchronizer::TAPS) + 1;
    m.output("score", SCORE, &score, age, "how far the agreeing signs are from half of them");
    m.finish()
}
