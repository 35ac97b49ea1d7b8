//! The hardware of the one-tap equaliser and of the de-mapper.

use std::rc::Rc;

use super::{Entry, OneTap};
use crate::dsp::complex;
use crate::dsp::symbol_timing::SymbolTiming;
use crate::hdl::{Builder, Fault, Module, Table, Value, Write};
use crate::numeric::{Format, Overflow, Rounding};

const VALUES: &str = "the real and the imaginary part of each slot";

/// The address of a slot among so many `entries`.
pub fn slot_format(block: &OneTap, entries: usize) -> Format {
    Format::index(entries.max(2 * block.lanes)).full()
}

/// Declares the ports that load a table, and gives each lane's entry at age 2.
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
    let lane = |lane: usize| {
        let is_here = |bit: u32| if lane >> bit & 1 == 1 { slot.bit(bit) } else { !slot.bit(bit) };
        let enable = (0..lane_bits).fold(loads.clone(), |enable, bit| enable & is_here(bit));
        let write = Write { enable: &enable, address: &address, lanes: &entry };
        let loaded = m.memory(&format!("loaded{lane}"), format, depth, write, &word);
        let number = |(index, loaded): (usize, &Value)| {
            let default = |word: i64| {
                defaults.get(word as usize * block.lanes + lane).unwrap_or(&defaults[0])[index]
            };
            let table = Table::new(
                &format!("default{lane}_{index}"),
                Format::index(depth),
                format.frac(),
                default,
            );
            uses_loaded.select(loaded, table.at(&later))
        };
        m.registers(&format!("entry{lane}"), loaded.iter().enumerate().map(number))
    };
    (0..block.lanes).map(lane).collect()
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
    m.parameter("lanes", block.lanes);
    let values = m.inputs("values", block.word, 2 * block.lanes, 0, VALUES);
    let defaults: Vec<Vec<i64>> = defaults.iter().map(|entry| entry.coefficient.to_vec()).collect();
    let coefficients = entries(&mut m, block, block.coefficient(), &defaults, symbol_timing);

    m.section("The products.");
    let mut products = Vec::new();
    for (lane, (value, coefficient)) in
        m.align_all(&values, 2).chunks(2).zip(coefficients).enumerate()
    {
        products.extend(complex::product(&mut m, &format!("product{lane}"), value, &coefficient));
    }
    let narrow = |part: &Value| part.narrow(block.word, Rounding::NearestEven, Overflow::Saturate);
    let rounded = m.registers("rounded", products.iter().map(narrow));
    m.outputs("equalized", block.word, &rounded, OneTap::EQUALIZER_LATENCY, "the same, equalised");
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
    m.parameter("lanes", block.lanes);
    let values = m.inputs("values", block.word, 2 * block.lanes, 0, VALUES);
    let defaults: Vec<Vec<i64>> = defaults.iter().map(|entry| entry.thresholds.clone()).collect();
    let thresholds = match block.thresholds() {
        0 => Vec::new(),
        _ => entries(&mut m, block, block.threshold(), &defaults, symbol_timing).concat(),
    };

    m.section("Count the thresholds under each magnitude.");
    let mut labels = Vec::new();
    for (axis, value) in m.align_all(&values, 1).iter().enumerate() {
        let magnitude = m.register(format!("magnitude{axis}"), value.rough_magnitude());
        let own = &thresholds[axis * block.thresholds()..][..block.thresholds()];
        let passed =
            m.registers(&format!("passed{axis}"), own.iter().map(|it| magnitude.more_than(it)));
        let level = m.wire(format!("level{axis}"), Value::total(&passed));
        let sign = m.register(format!("sign{axis}"), value.is_negative());
        let gray = &level ^ level.scaled(-1).round(0, Rounding::Floor);
        labels.push(gray.scaled(1) + m.align(&sign, 3));
    }
    let labels = m.registers("label", labels);
    let meaning = "of I, then Q: the sign lowest, then the magnitude's Gray code";
    m.outputs("labels", block.label(), &labels, OneTap::DEMAPPER_LATENCY, meaning);
    m.finish()
}
