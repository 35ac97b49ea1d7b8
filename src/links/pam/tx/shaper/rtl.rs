//! The hardware of the Nyquist shaper.

use std::rc::Rc;

use super::Shaper;
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::numeric::Rounding;

pub fn build(block: &Shaper) -> Result<Rc<Module>, Fault> {
    let (symbols, span) = (block.samples_per_symbol.denominator(), block.pulse.span);
    let mut m = start(
        block,
        "shaper",
        "Nyquist shaper. Gives each symbol a square-root raised cosine pulse, and computes only \
         the samples that the DAC takes. No run of symbols can overflow the DAC's range.",
    );
    m.dimension("lane", block.lanes);
    let levels = m.inputs("levels", block.pam.format(), block.lanes, 0, "symbols, 0 lowest");

    m.section("The symbols whose pulses reach into this word.");
    let recent = m.window("recent", &levels, span, 0);

    m.section("The samples fall on the same taps in every period.");
    let runs: Vec<_> = recent.windows(span + symbols).step_by(symbols).collect();
    let inputs = [("levels", &runs.concat() as _)];
    let periods = m.instances("period[period]", runs.len(), &period(block)?, 0, &inputs);
    m.outputs("samples", block.sample(), &periods["samples"], block.latency(), "DAC codes");
    m.finish()
}

/// The `k` samples of `l` symbols.
fn period(block: &Shaper) -> Result<Rc<Module>, Fault> {
    let ratio = block.samples_per_symbol;
    let (samples, symbols, span) = (ratio.numerator(), ratio.denominator(), block.pulse.span);
    let mut m = start(
        block,
        "shaper_period",
        "One period of the Nyquist shaper. A symbol has few levels, so its product with a tap is \
         a table entry and needs no multiplier.",
    );
    let levels = m.inputs("levels", block.pam.format(), span + symbols, 0, "consecutive symbols");

    // The pulse is symmetric, so its two halves share their tables.
    let last_tap = span * samples;
    let table = |(tap, entries): (usize, &Vec<i64>)| {
        let name = format!("times_tap{tap}");
        Table::new(&name, block.pam.format(), block.entry_frac(), |level| entries[level as usize])
    };
    let tables: Vec<Table> =
        block.entries()[..=last_tap / 2].iter().enumerate().map(table).collect();

    let sample = |index: usize| {
        m.section(&format!("Sample {index}."));
        // Times are in taps, and the oldest symbol's pulse starts at 0.
        let time = last_tap + index * symbols;
        let terms = levels.iter().enumerate().filter_map(|(symbol, level)| {
            let tap = time.checked_sub(symbol * samples).filter(|&tap| tap <= last_tap)?;
            let term = tables[tap.min(last_tap - tap)].at(level);
            Some(m.register(format!("out{index}_term{symbol}"), term))
        });
        let terms: Vec<Value> = terms.collect();
        let sum = m.sum(&format!("out{index}_sum"), &terms);
        let sum = m.align(&sum, block.latency() - 1);
        let code = sum.round(block.sample().frac(), Rounding::NearestEven);
        m.cleared_register(format!("out{index}"), code)
    };
    let codes: Vec<Value> = (0..samples).map(sample).collect();
    m.outputs("samples", block.sample(), &codes, block.latency(), "DAC codes");
    m.finish()
}

fn start(block: &Shaper, name: &str, purpose: &str) -> Builder {
    let mut m = Builder::new(name, purpose);
    m.parameter("samples per symbol", block.samples_per_symbol);
    m.parameter("roll-off", block.pulse.rolloff);
    m.parameter("span, in symbols", block.pulse.span);
    m
}
