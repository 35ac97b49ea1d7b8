//! The hardware of the Golay correlator.

use std::rc::Rc;

use super::Synchronizer;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;

pub fn build(block: &Synchronizer) -> Result<Rc<Module>, Fault> {
    let length = block.header.correlated();
    let mut m = Builder::new(
        "sync_correlator",
        "Golay correlator. Each butterfly delays its second stream and forms a sum and a \
         difference. Both count the bits that agree with some pattern, the last difference those \
         that agree with the header. A count leaves out its newest bit, so it fits a power of two; \
         the delayed count's newest bit joins as the adder's carry.",
    );
    m.dimension("lane", block.lanes);
    m.parameter("header symbols", length);
    let mut bits = m.inputs("bits", Format::BIT, block.lanes, 0, "sliced symbols");

    // An inverted copy of the bits takes flip-flops, and spares an inverter at each subtraction.
    let mut low_bits = m.wires("is_low", bits.iter().map(|bit| !bit));
    // The longest delay comes first, where the numbers are narrowest.
    m.section(&format!("The butterfly with a delay of {} only picks bits.", length / 2));
    let mut recent = m.window("carry", &bits, length / 2 + length / 4, 0);
    let mut recent_low = m.window_from("no_borrow", &low_bits, length / 4, &1.into(), 0);
    let mut sums = recent[length / 4..][..block.lanes].to_vec();
    let (mut differences, mut age) = (Vec::from_iter(recent.iter().map(|bit| !bit)), 0);
    // The counts when every bit is 0, as it is taken to be before a reset.
    let mut at_rest = [0, 1];
    for (done, order) in (0..length.ilog2()).rev().enumerate().skip(1) {
        let (delay, counted) = (1 << order, 1i64 << done);
        m.section(&format!("The butterfly with a delay of {delay}."));
        if recent.is_empty() {
            recent = m.window("carry", &bits, delay, age);
            recent_low = m.window_from("no_borrow", &low_bits, delay, &1.into(), age);
        }
        let [carries, borrows] =
            [&recent, &recent_low].map(|window| &window[window.len() - block.lanes - delay..]);
        let rest = Value::named(&format!("REST{delay}"), at_rest[1], "the count for zeros");
        let delayed = match done {
            1 => differences,
            _ => m.window_from(&format!("delayed{delay}"), &differences, delay, &rest, age),
        };
        let ends_stage = order % 2 == 0 && done >= 2;
        let name = if ends_stage { Builder::registers } else { Builder::wires };
        let (own, other) = (&sums, &delayed);
        let added = (0..block.lanes).map(|at| &own[at] + &other[at] + &carries[at]);
        let taken =
            (0..block.lanes).map(|at| own[at].plus_logic(&mirrored(&other[at]), &borrows[at]));
        differences = name(&mut m, &format!("difference{delay}"), Vec::from_iter(taken));
        sums = name(&mut m, &format!("sum{delay}"), Vec::from_iter(added));
        at_rest = [at_rest[0] + at_rest[1], at_rest[0] + counted - at_rest[1]];
        if ends_stage {
            age += 1;
            [bits, low_bits] = [bits, low_bits].map(|it| m.align_all(&it, age));
            recent.clear();
        }
    }

    m.section("The count's top bit says which side of one half it lies on, and the rest how far.");
    let (top, score) = (length.ilog2() - 1, Format::index(length / 2 + 1));
    let distance = |(count, newest): (&Value, &Value)| {
        let (is_high, rest) = (count.bit(top), count.wrapped(Format::unsigned(top, 0)));
        is_high.select(&rest, mirrored(&rest)) + is_high.select(newest, !newest)
    };
    let scores = m.registers("score", differences.iter().zip(&bits).map(distance));
    let positive = m.registers("is_positive", differences.iter().map(|count| count.bit(top)));

    let age = block.correlator_latency();
    m.outputs("scores", score, &scores, age, "agreeing bits less half of all, unsigned");
    m.outputs("positive", Format::BIT, &positive, age, "most bits agree, if the score is not 0");
    m.finish()
}

/// The bits that a `count` does not count.
fn mirrored(count: &Value) -> Value {
    count.inverted().wrapped(count.format().full())
}
