//! The hardware of precoding.

use std::rc::Rc;

use super::{Precoder, Precoding};
use crate::dsp::Pam;
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::numeric::{Format, ceil_log2};

pub fn build(block: &Precoder) -> Result<Rc<Module>, Fault> {
    let (lanes, symbol) = (block.lanes, block.pam.format());
    let mut m = Builder::new(
        "precoder",
        "1/(1 + D) precoder. With every other lane negated, its recursion is a running sum modulo \
         the levels. A prefix network makes that sum, and the only loop is the word's last level.",
    );
    m.dimension("lane", lanes);
    let data = m.inputs("data", symbol, lanes, 0, "levels, 0 lowest");
    let is_plain = m.inputs("plain", Format::BIT, lanes, 0, "the lane is sent as it is");
    let signed = |lane: usize, level: &Value| match lane % 2 {
        0 => level.wrapped(symbol),
        _ => (-level).wrapped(symbol),
    };

    m.section("Each lane's sum runs from the word's start, or from the last plain lane before it.");
    let sums = m.wires("term", data.iter().enumerate().map(|(lane, level)| signed(lane, level)));
    let (mut sums, mut is_cut, rounds) = (sums, is_plain, ceil_log2(lanes));
    for round in 1..=rounds {
        let ends_clock = (rounds - round).is_multiple_of(Precoder::ROUNDS_PER_CLOCK);
        let make = if ends_clock { Builder::registers } else { Builder::wires };
        let joined = |lane: usize| match lane.checked_sub(1 << (round - 1)) {
            None => (sums[lane].clone(), is_cut[lane].clone()),
            Some(earlier) => {
                let sum = &sums[lane] + is_cut[lane].select(0, &sums[earlier]);
                (sum.wrapped(symbol), &is_cut[lane] | &is_cut[earlier])
            }
        };
        let (longer, cuts): (Vec<_>, Vec<_>) = (0..lanes).map(joined).unzip();
        sums = make(&mut m, &format!("sum_of{}", 1 << round), longer);
        is_cut = make(&mut m, &format!("is_cut_in{}", 1 << round), cuts);
    }

    m.section("The level before the word reaches the lanes whose sums were not cut.");
    let last = m.state("last_level", symbol, 0, block.latency() - 1);
    let totals =
        sums.iter().zip(&is_cut).map(|(sum, is_cut)| sum - is_cut.select(0, &last.previous));
    let totals = m.wires("total", totals.map(|total| total.wrapped(symbol)));
    let levels = Vec::from_iter(totals.iter().enumerate().map(|(lane, total)| signed(lane, total)));
    m.update(last, &levels[lanes - 1]);
    let levels = m.each_lane("level", levels, Builder::cleared_register);
    m.outputs("levels", symbol, &levels, block.latency(), "for the line");
    m.finish()
}

/// The data that a word of `levels` at `age` carries.
pub fn decode(m: &mut Builder, pam: Pam, levels: &[Value], age: u32) -> Vec<Value> {
    let recent = m.window("recent", levels, 1, age);
    m.wires("data", recent.windows(2).map(|pair| Value::total(pair).wrapped(pam.format())))
}

/// [`Precoding::mirrored`], as a table.
pub fn mirrored(pam: Pam) -> Table {
    let precoding = Precoding::new(pam, true);
    Table::new("mirrored", pam.format(), 0, |code| precoding.mirrored(code as u8).into())
}
