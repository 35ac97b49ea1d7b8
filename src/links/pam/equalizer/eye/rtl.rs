//! The hardware of the eye monitor.

use std::rc::Rc;

use super::Eye;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::equalizer::mse_monitor::MseMonitor;
use crate::numeric::{Format, Rounding};

pub fn build(block: &Eye) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "eye",
        "Eye monitor. Two cumulative sums count the errors past a threshold, less the share that \
         a good link may have. Errors past a threshold of the slicer tell in training whether the data \
         can be read. Errors past 5/8 of the margin tell without training when an open eye turns to noise.",
    );
    m.dimension("lane", block.lanes);
    m.parameter("lanes watched", block.watched());
    let errors = m.inputs("errors[lane]", block.error, block.watched(), 0, "from the equaliser");
    let levels = m.inputs("levels", block.pam.format(), block.lanes, 0, "their targets, 0 lowest");
    let adapt = m.input("adapt", Format::BIT, 0, "the errors count");
    let supervised = m.input("supervised", Format::BIT, 0, "they are from training symbols");

    m.section("Count the errors past each threshold.");
    let frac = block.coarse_frac();
    let sizes = errors.iter().map(|error| error.round(frac, Rounding::Floor).rough_magnitude());
    let sizes = m.wires("size[lane]", sizes);
    let named = |name, raw: i64, meaning| Value::named_raw(name, raw, frac, meaning);
    let wrong_from = named("WRONG_FROM", block.wrong_from(), "an error that misleads the slicer");
    let far_from = named("FAR_FROM", block.far_from(), "an error of 5/8 of the margin");
    let is_wrong = |((error, size), level): ((&Value, &Value), &Value)| {
        let is_outward =
            error.is_negative().select(level.equals(block.pam.levels - 1), level.equals(0));
        size.at_least(&wrong_from) & !is_outward & &supervised
    };
    let wrong = m.registers("is_wrong[lane]", errors.iter().zip(&sizes).zip(&levels).map(is_wrong));
    let far = m.registers("is_far[lane]", sizes.iter().map(|size| size.at_least(&far_from)));
    // One-bit terms are quick, so 32 of them take no more than two clocks.
    let levels_per_clock = if block.watched() > 16 { 3 } else { 2 };
    let [wrong, far] = [("wrong_count", wrong), ("far_count", far)]
        .map(|(name, flags)| m.tree(name, &flags, &0.into(), levels_per_clock));

    m.section("The two sums. They start afresh in each frame.");
    let (format, age) = (block.sum(), block.latency() - 2);
    let named = |name, raw: i64, meaning| Value::named_raw(name, raw, format.frac(), meaning);
    let preset = named("WRONG_PRESET", block.wrong_preset(), "the wrong sum as a frame starts");
    let allowance = named("WRONG_ALLOWANCE", block.wrong_allowance(), "wrong symbols per word");
    let when_open = named("FAR_WHEN_OPEN", block.far_allowance(true), "allowed per word");
    let otherwise = named("FAR_WHEN_CLOSED", block.far_allowance(false), "allowed per word");
    let full = named("FULL", format.max() as i64, "where the sums stop");
    let few = named("READABLE_BELOW", block.readable_below(), "the wrong sum that allows lock");
    let counts = m.align(&adapt, age);
    let added = |sum: &Value, excess: Value, preset: &Value| {
        counts.select((sum + excess).saturated(format), preset)
    };
    let sum = m.state_from("wrong_sum", format, &preset, age);
    let next = added(&sum.previous, m.wire("wrong_excess", wrong - allowance), &preset);
    let wrong_sum = m.update(sum, next);

    let (sum, open) =
        (m.state_from("far_sum", format, &full, age), m.state("open", Format::BIT, 0, age));
    let excess = m.wire("far_excess", far - open.previous.select(when_open, otherwise));
    let next = added(&sum.previous, excess, &full);

    m.section("The eye opens when its sum is empty, and closes when it is full.");
    let stays_open = &open.previous & !sum.previous.equals(full);
    let opens = &counts & (sum.previous.equals(0) | stays_open);
    m.update(sum, next);
    let open = m.update(open, opens);
    let counts = m.align(&adapt, age + 1);
    let opened = m.state("has_opened", Format::BIT, 0, age + 1);
    let closed = m.cleared_register("is_closed", &counts & &opened.previous & !&open);
    let next = counts & (&opened.previous | &open);
    m.update(opened, next);

    let mut is_set = |port, meaning| match block.has_registers {
        true => !m.setting(port, MseMonitor::POWER, meaning).equals(0),
        false => 0.into(),
    };
    let readable =
        wrong_sum.less_than(few) | is_set("tune_lock", "unless 0, it alone decides on lock");
    let open = open & !is_set("tune_handover", "unless 0, it alone lets decisions take over");
    let open =
        if block.vouches_for_decisions() { m.cleared_register("is_open", open) } else { 0.into() };
    let readable = m.cleared_register("is_readable", readable);

    m.section("Whether the levels stand still.");
    let last = m.state("last_level", block.pam.format(), 0, 0);
    let changes: Vec<Value> = levels.iter().map(|level| !level.equals(&last.previous)).collect();
    m.update(last, &levels[levels.len() - 1]);
    let constant = m.register("is_constant", !Value::any(&changes));

    let age = block.latency();
    let constant = m.align(&constant, age);
    m.output("readable", Format::BIT, &readable, age, "few training symbols were wrong");
    m.output("open", Format::BIT, &open, age, "the errors are smaller than those on noise");
    m.output("closed", Format::BIT, &closed, age, "an eye that was open looks like noise");
    m.output("constant", Format::BIT, &constant, age, "the word repeats the level before it");
    m.finish()
}
