//! The hardware of the level estimator.

use std::rc::Rc;

use super::{LevelEstimator, Span};
use crate::hdl::{Builder, Fault, Module, Value, strided, tree_stages};
use crate::numeric::{Format, Rounding, ceil_log2};

pub fn build(block: &LevelEstimator) -> Result<Rc<Module>, Fault> {
    let LevelEstimator { lanes, phases, .. } = *block;
    let (span, coarse_frac) = (block.span(), block.coarse_frac());
    let mut m = Builder::new(
        "level_estimator",
        "Level estimator. Measures the mean of the latest symbols and their mean magnitude at each \
         phase; the largest marks the middle of the eye. Also slices the signal about a short \
         mean, which gives the synchroniser bits that need no gain control.",
    );
    m.dimension("lane", lanes);
    m.dimension("sample", lanes * phases);
    m.parameter("samples per symbol", phases);
    m.parameter("symbols in the mean", span.symbols);
    m.parameter("symbols in the level", block.magnitudes());
    m.parameter("symbols in the baseline", block.baseline_span().symbols);
    let sums = m.inputs("sums", block.sum, lanes * phases, 0, "the sum that ends at each sample");

    m.section("The sums of one phase hold each sample once.");
    let word_total =
        m.tree("word_total", &strided(&sums, 0, phases), &0.into(), block.pipeline.tree_levels());
    let total_age = block.total_latency();

    m.section("The mean over the span, and the baseline over its last few symbols.");
    let mean = average(&mut m, "span_total", &word_total, span, total_age);
    let meaning = "what the sums have lost with their samples' low bits";
    let shortfall = Value::named_raw("SHORTFALL", block.shortfall, block.mean.frac(), meaning);
    let mean = mean.round(block.mean.frac(), Rounding::Floor) + shortfall;
    let mean = m.register("mean", mean.saturated(block.mean));
    let baseline = baseline(&mut m, block, &word_total);

    m.section("The top bits of each sum are measured from the baseline.");
    let coarse = m.wires("coarse", sums.iter().map(|sum| sum.round(coarse_frac, Rounding::Floor)));
    let coarse = m.align_all(&coarse, block.slice_latency() - 1);
    let deviations = m.registers("deviation", coarse.iter().map(|sum| sum - &baseline));
    let probes = block.probes();
    let slices: Vec<Value> = (deviations.chunks(phases))
        .flat_map(|lane| probes.iter().map(|&probe| !lane[probe].is_negative()))
        .collect();

    m.section("The total magnitude over the span, at each phase.");
    let measured = deviations.chunks(phases).step_by(block.stride()).flatten();
    let magnitudes = m.wires("magnitude[sample]", measured.map(Value::rough_magnitude));
    let age = block.slice_latency() + tree_stages(lanes / block.stride());
    let levels = m.each("offset", 0..phases, |m, phase| {
        let word = m.sum("phase_word", &strided(&magnitudes, phase, phases));
        [running_total(m, "phase_total", &word, span, age), phase.into()]
    });

    m.section("The phase with the most.");
    let [total, phase] = m.tournament("best", ["total", "phase"], levels, 1, |later, earlier| {
        later[0].more_than(&earlier[0])
    });
    let phase = if block.by_power { stronger_phase(&mut m, block, &magnitudes) } else { phase };
    let level = total.scaled(-(ceil_log2(block.magnitudes()) as i32));
    let level = m.wire("level", level.saturated(LevelEstimator::LEVEL));
    let age = block.latency();
    let mean = m.align(&mean, age);

    let meaning = "for each lane and probed phase: at or above the baseline";
    m.outputs("slices", Format::BIT, &slices, block.slice_latency(), meaning);
    m.output("mean", block.mean, &mean, age, "the DC offset");
    m.output("level", LevelEstimator::LEVEL, &level, age, "the magnitude at the best phase");
    m.output("phase", Format::index(phases), &phase, age, "the best phase");
    m.finish()
}

/// Which of two phases has more power. A difference of squares takes one multiplier.
fn stronger_phase(m: &mut Builder, block: &LevelEstimator, magnitudes: &[Value]) -> Value {
    m.section("The timing loop settles on the phase with more power, so that one is reported.");
    let leads = magnitudes.chunks(2).map(|lane| (&lane[0] - &lane[1]) * (&lane[0] + &lane[1]));
    let leads = m.registers("power_lead", leads);
    let (word, span, age) = (m.sum("word_lead", &leads), block.span(), block.latency() - 1);
    running_total(m, "total_lead", &word, span, age).is_negative()
}

/// The baseline for the word that is being sliced.
fn baseline(m: &mut Builder, block: &LevelEstimator, word_total: &Value) -> Value {
    let (age, ready) = (block.total_latency(), block.baseline_latency());
    let exact = average(m, "baseline_sum", word_total, block.baseline_span(), age);
    let coarse = exact.round(block.coarse_frac(), Rounding::Floor);
    let latest = match ready - age {
        1 => m.wire("latest_baseline", coarse),
        _ => m.cleared_register("latest_baseline", coarse),
    };
    if !block.is_lean {
        return latest;
    }
    let earlier = m.feedback("baseline", latest.format(), 1, block.slice_latency() - 1);
    let baseline = earlier.value().clone();
    m.close(earlier, &[latest], block.baseline_lag());
    baseline
}

/// A moving sum of `word` over the `span`: add the newest, subtract the one that leaves.
fn running_total(m: &mut Builder, name: &str, word: &Value, span: Span, age: u32) -> Value {
    let leaving = m.earlier(&format!("{name}_old"), word, span.words as u32);
    let format = leaving.format().sum_of(span.words);
    let total = m.state(name, format, 0, age);
    let change = m.wire(format!("{name}_change"), word - leaving);
    let next = (&total.previous + change).known_within(format);
    m.update(total, next)
}

fn average(m: &mut Builder, name: &str, word: &Value, span: Span, age: u32) -> Value {
    let total = running_total(m, name, word, span, age);
    if span.symbols.is_power_of_two() {
        return total.scaled(-(span.symbols.ilog2() as i32));
    }
    let (reciprocal, frac) = span.reciprocal();
    total.times_constant(reciprocal, frac)
}
