//! The hardware of the one-tap equaliser and of the de-mapper.

use std::rc::Rc;

use super::{Entry, OneTap};
use crate::dsp::complex;
use crate::dsp::symbol_timing::SymbolTiming;
use crate::hdl::{Builder, Fault, Module, Value, Write};
use crate::numeric::{Format, Overflow, Rounding};

pub const LABELS: &str = "of I, then Q: the sign lowest, then the magnitude's Gray code";
pub const VALUES: &str = "the real and the imaginary part of each slot";

/// The address of a slot among so many `entries`.
pub fn slot_format(block: &OneTap, entries: usize) -> Format {
    Format::index(entries.max(2 * block.lanes)).full()
}

/// Declares the ports that load a table, and gives each lane's entry at age 1.
fn entries(
    m: &mut Builder,
    block: &OneTap,
    format: Format,
    defaults: &[Vec<i64>],
    symbol_timing: SymbolTiming,
) -> Vec<Vec<Value>> {
    let (slots, count) = (slot_format(block, defaults.len()), defaults[0].len());
    let uses_loaded =
        m.setting("use_loaded", Format::BIT, "use the loaded table, and not the design's");
    let loads = m.setting("load", Format::BIT, "this clock writes an entry, enabled or not");
    let slot = m.setting("load_slot", slots, "its slot");
    let entry = m.settings("load_entry", format, count, "its numbers");

    m.section("Each slot's entry.");
    let (lane_bits, depth) = (block.lanes.ilog2(), (slots.max() as usize + 1) / block.lanes);
    let address = slot.scaled(-(lane_bits as i32)).round(0, Rounding::Floor);
    let word = symbol_timing.position(m, "position", 0).narrow(
        Format::index(depth),
        Rounding::Floor,
        Overflow::Wrap,
    );
    let word = m.wire("word", word);
    let later = m.align(&word, 1);
    let loaded_lane = slot.wrapped_index(block.lanes);
    m.each("lane", 0..block.lanes, |m, lane| {
        let enable = &loads & loaded_lane.equals(lane);
        let write = Write { enable: &enable, address: &address, lanes: &entry };
        let loaded = m.memory("loaded", format, depth, write, &word);
        m.each("number", loaded.iter().enumerate(), |m, (index, loaded)| {
            let default = |word: i64| {
                defaults.get(word as usize * block.lanes + lane).unwrap_or(&defaults[0])[index]
            };
            let table = m.table("default_at", Format::index(depth), format.frac(), default);
            m.wire("entry", uses_loaded.select(loaded, table.at(&later)))
        })
    })
}

pub fn equalizer(
    block: &OneTap,
    defaults: &[Entry],
    symbol_timing: SymbolTiming,
) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "one_tap",
        "One-tap equaliser. Multiplies each slot by its own complex coefficient.",
    );
    m.dimension("lane", block.lanes);
    let values = m.inputs("values", block.word, 2 * block.lanes, OneTap::EQUALIZER_LEAD, VALUES);
    let defaults: Vec<Vec<i64>> = defaults.iter().map(|entry| entry.coefficient.to_vec()).collect();
    let coefficients = entries(&mut m, block, block.coefficient(), &defaults, symbol_timing);

    m.section("The products.");
    let products = m.each("lane", values.chunks(2).zip(coefficients), |m, (value, coefficient)| {
        let factor = complex::factor(m, "factor", &coefficient);
        complex::product(m, "product", value, &factor)
    });
    let narrow = |part: &Value| part.narrow(block.word, Rounding::NearestEven, Overflow::Saturate);
    let rounded = m.registers("rounded", products.concat().iter().map(narrow));
    let age = OneTap::EQUALIZER_LEAD + OneTap::EQUALIZER_LATENCY;
    m.outputs("equalized", block.word, &rounded, age, "the same, equalised");
    m.finish()
}

pub fn demapper(
    block: &OneTap,
    defaults: &[Entry],
    symbol_timing: SymbolTiming,
) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "qam_demapper",
        "QAM de-mapper. Each axis of each slot has its own thresholds, so slots may differ in their \
         constellation, power, shaping and noise.",
    );
    m.dimension("lane", block.lanes);
    let values = m.inputs("values", block.word, 2 * block.lanes, OneTap::DEMAPPER_LEAD, VALUES);
    let defaults: Vec<Vec<i64>> = defaults.iter().map(|entry| entry.thresholds.clone()).collect();
    let thresholds = match block.thresholds() {
        0 => Vec::new(),
        _ => entries(&mut m, block, block.threshold(), &defaults, symbol_timing).concat(),
    };

    let labels = decide(&mut m, &values, &thresholds);
    let age = OneTap::DEMAPPER_LEAD + OneTap::DEMAPPER_LATENCY;
    m.outputs("labels", block.label(), &labels, age, LABELS);
    m.finish()
}

/// The label of each of `values`, three clocks later. They share the `thresholds` out evenly.
pub fn decide(m: &mut Builder, values: &[Value], thresholds: &[Value]) -> Vec<Value> {
    m.section("Count the thresholds under each magnitude.");
    let count = thresholds.len() / values.len();
    m.each("axis", values.iter().enumerate(), |m, (axis, value)| {
        let magnitude = m.register("magnitude", value.rough_magnitude());
        let own = m.registers("threshold[number]", thresholds[axis * count..][..count].to_vec());
        let passed = m.registers("passed[number]", own.iter().map(|it| magnitude.more_than(it)));
        let level = m.wire("level", Value::total(&passed));
        let sign = m.register("sign", value.is_negative());
        let label = level.gray().scaled(1) + m.register("later_sign", sign);
        m.register("label", label)
    })
}
