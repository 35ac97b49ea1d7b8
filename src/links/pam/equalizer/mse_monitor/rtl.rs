//! The hardware of the MSE monitor.

use std::rc::Rc;

use super::MseMonitor;
use crate::dsp::PipelineDepth;
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::numeric::{Format, Rounding};

pub fn build(block: &MseMonitor) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "mse_monitor",
        "MSE monitor. A fast average of the squared error detects convergence and divergence, and \
         switches to decision-directed mode. A slow average is reported.",
    );
    m.dimension("lane", block.lanes);
    let errors = m.inputs("errors", block.error, block.lanes, 0, "the errors of the lanes watched");
    let adapt = m.input("adapt", Format::BIT, 0, "the errors count");
    let supervised = m.input("supervised", Format::BIT, 0, "they are from training symbols");

    m.section("The energy of the word's errors.");
    let powers = m.each("lane", &errors, square);
    let energy = m.tree("energy", &powers, &0.into(), block.pipeline.tree_levels());

    m.section("Two leaky averages. The quick one starts each frame as if nothing were received.");
    let age = block.latency() - 2;
    let counts = m.align(&adapt, age);
    let leak = |m: &mut Builder, name: &str, average: &Value, log2: u32| {
        let format = MseMonitor::average(log2);
        let lost = average.scaled(block.lanes.ilog2() as i32 - log2 as i32);
        let lost = lost.round(format.frac(), Rounding::Floor);
        let gained = energy.scaled(-(log2 as i32));
        match block.pipeline {
            PipelineDepth::Deep => m.sum_less(name, [average, &gained], &lost),
            _ => average + m.wire(name, gained - lost),
        }
        .known_within(format)
    };
    let quick_format = MseMonitor::average(MseMonitor::QUICK_LOG2);
    let power = |name, raw: i64, meaning| Value::named_raw(name, raw, quick_format.frac(), meaning);
    let preset = power("PRESET", block.preset(), "the error power when nothing is received");
    let lock_below = power("LOCK_BELOW", block.converged_below(), "the error power for lock");
    let handover_below = power("SWITCH_BELOW", block.handover_below(), "decisions can take over");
    let [in_training, on_decisions] =
        [("DIVERGED_IN_TRAINING", true), ("DIVERGED_ON_DECISIONS", false)]
            .map(|(name, on)| power(name, block.diverged_above(on), "the taps have run away"));
    let quick = m.state_from("quick", quick_format, &preset, age);
    let next = counts
        .select(leak(&mut m, "quick_change", &quick.previous, MseMonitor::QUICK_LOG2), preset);
    let quick = m.update(quick, next);
    let slow = m.state("slow", MseMonitor::average(MseMonitor::SLOW_LOG2), 0, age);
    let next = counts
        .select(leak(&mut m, "slow_change", &slow.previous, MseMonitor::SLOW_LOG2), &slow.previous);
    let slow = m.update(slow, next);

    m.section("The verdicts.");
    let mut threshold = |port, meaning, designed: Value| match block.has_registers {
        true => m.setting(port, MseMonitor::POWER, meaning).or_if_zero(designed),
        false => designed,
    };
    let lock_below = threshold("tune_lock", "error power for lock", lock_below);
    let handover_below =
        threshold("tune_handover", "that for the switch to decisions", handover_below);
    let [adapt, supervised] = [adapt, supervised].map(|flag| m.align(&flag, age + 1));
    let converged = m.cleared_register("is_converged", quick.less_than(lock_below));
    let is_large = supervised.select(quick.at_least(in_training), quick.at_least(on_decisions));
    let diverged = m.cleared_register("is_diverged", &adapt & is_large);
    let handover = m.state("has_switched", Format::BIT, 0, age + 1);
    let is_small = m.wire("is_small", quick.less_than(handover_below));
    let clean = m.cleared_register("is_clean", &is_small);
    let next = adapt & (&handover.previous | is_small);
    let switched = m.update(handover, next);
    let power =
        m.cleared_register("reported", slow.round(MseMonitor::POWER.frac(), Rounding::Floor));

    let age = block.latency();
    m.output("converged", Format::BIT, &converged, age, "the signal is the training sequence");
    m.output("clean", Format::BIT, &clean, age, "the error is small enough to trust decisions");
    m.output("decision_directed", Format::BIT, &switched, age, "it has been so in this frame");
    m.output("diverged", Format::BIT, &diverged, age, "the taps have run away");
    m.output("error_power", MseMonitor::POWER, &power, age, "the mean squared error");
    m.finish()
}

/// The square of an `error`, two clocks later, with no multiplier.
fn square(m: &mut Builder, error: &Value) -> Value {
    const BITS: u32 = MseMonitor::MANTISSA_BITS;
    let (frac, whole) = (MseMonitor::MAGNITUDE.frac(), Format::unsigned(BITS, 0));
    let coarse = error.round(frac, Rounding::Floor);
    let size = m.wire("size", coarse.rough_magnitude().scaled(frac));
    let is_large = m.wire("is_large", Value::any(&[0, 1, 2, 3].map(|at| size.bit(BITS + at))));
    let [small, large] = [0, -4].map(|shift| size.scaled(shift).wrapped(whole));
    let mantissa = m.register("mantissa", is_large.select(large, small));
    let squares = Table::new("square_of", whole, 2 * frac, |mantissa| mantissa * (mantissa + 1));
    let square = m.wire("square", squares.at(&mantissa));
    let is_large = m.align(&is_large, 1);
    m.register("power", is_large.select(square.scaled(8), &square))
}
