//! The hardware of the matched filter and resampler.

use std::rc::Rc;

use super::Resampler;
use crate::hdl::{Builder, Fault, Module, Value, interleaved};

pub fn build(block: &Resampler) -> Result<Rc<Module>, Fault> {
    let (per_period, age) = (block.samples_per_symbol.numerator(), block.filter_latency());
    let mut m = start(
        block,
        "resampler",
        "Matched filter and resampler. Filters the ADC's samples to two for each symbol, and \
         interpolates midway between those, which gives four phases to choose from.",
    );
    m.dimension("lane", block.lanes);
    let samples = m.inputs("samples", block.sample(), block.word_samples(), 0, "ADC codes");

    m.section("The samples that reach into this word.");
    let recent = m.window("recent", &samples, block.history(), 0);

    m.section("The samples fall on the same coefficients in every period.");
    let runs: Vec<_> = recent.windows(block.history() + per_period).step_by(per_period).collect();
    let inputs = [("samples", &runs.concat() as _)];
    let filtered =
        &m.instances("period[period]", runs.len(), &period(block)?, 0, &inputs)["filtered"];

    m.section("Each midpoint, from two neighbours on either side.");
    let around = m.window("around", filtered, 3, age);
    let inner = m.registers("inner_pair", around.windows(4).map(|y| &y[1] + &y[2]));
    let outer = m.registers("outer_pair", around.windows(4).map(|y| &y[0] + &y[3]));
    let weigh = |(inner, outer): (&Value, &Value)| {
        let term = |pair: &Value, index: usize| {
            pair.times_constant(Resampler::MIDPOINT[index], Resampler::MIDPOINT_FRAC)
        };
        narrow(block, &(term(inner, 0) + term(outer, 1)))
    };
    let midpoints = m.registers("midpoint", inner.iter().zip(&outer).map(weigh));
    let direct = m.align_all(&around[2..], block.latency());

    let phases = interleaved(&[midpoints, direct]);
    m.outputs("phases", block.output(), &phases, block.latency(), "four for each symbol");
    m.finish()
}

/// The `2 l` filter outputs of `k` samples.
fn period(block: &Resampler) -> Result<Rc<Module>, Fault> {
    let ratio = block.samples_per_symbol;
    let (per_period, outputs) = (ratio.numerator(), 2 * ratio.denominator());
    let mut m = start(
        block,
        "resampler_period",
        "One period of the matched filter. Its coefficients are constants, so each product is a \
         few shifted copies of a sample and needs no multiplier.",
    );
    let count = block.history() + per_period;
    let samples = m.inputs("samples", block.sample(), count, 0, "consecutive ADC codes");

    let coefficients = block.coefficients();
    let output = |index: usize| {
        m.section(&format!("Output {index}."));
        // Time counts in coefficient spacings, from the oldest sample.
        let time = block.history() * outputs + index * per_period;
        let taps = samples.iter().enumerate().filter_map(|(at, sample)| {
            Some((*coefficients.get(time.checked_sub(at * outputs)?)?, sample.clone()))
        });
        let terms = pre_added(taps).into_iter().enumerate().map(|(at, (coefficient, pair))| {
            let name = |role: &str| format!("output{index}_{role}{at}");
            let factor = match &pair[..] {
                [only] => only.clone(),
                _ => m.wire(name("pair"), Value::total(&pair)),
            };
            m.register(name("term"), factor.times_constant(coefficient, block.coefficient_frac()))
        });
        let terms: Vec<Value> = terms.collect();
        let sum = m.sum(&format!("output{index}_sum"), &terms);
        let sum = m.align(&sum, block.filter_latency() - 1);
        m.register(format!("output{index}"), narrow(block, &sum))
    };
    let filtered: Vec<Value> = (0..outputs).map(output).collect();
    m.outputs("filtered", block.output(), &filtered, block.filter_latency(), "two for each symbol");
    m.finish()
}

/// Pairs up samples with equal coefficients, so that a symmetric filter can pre-add them.
fn pre_added(taps: impl Iterator<Item = (i64, Value)>) -> Vec<(i64, Vec<Value>)> {
    let mut terms: Vec<(i64, Vec<Value>)> = Vec::new();
    for (coefficient, sample) in taps {
        match terms.iter_mut().find(|(other, samples)| *other == coefficient && samples.len() == 1)
        {
            Some((_, samples)) => samples.push(sample),
            None => terms.push((coefficient, vec![sample])),
        }
    }
    terms
}

fn narrow(block: &Resampler, value: &Value) -> Value {
    value.saturated(block.output())
}

fn start(block: &Resampler, name: &str, purpose: &str) -> Builder {
    let mut m = Builder::new(name, purpose);
    m.parameter("ADC samples per symbol", block.samples_per_symbol);
    m.parameter("roll-off", block.pulse.rolloff);
    m.parameter("span, in symbols", block.pulse.span);
    m
}
