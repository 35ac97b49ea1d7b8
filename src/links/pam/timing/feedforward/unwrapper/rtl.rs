//! The hardware of the unwrapper.

use std::rc::Rc;

use super::{Gear, Unwrapper};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::timing::feedforward::arctangent::Arctangent;
use crate::links::pam::timing::offset_meter::{self, OffsetMeter};
use crate::numeric::{Format, Rounding};

const BIT: Format = Format::BIT;

pub fn build(block: &Unwrapper) -> Result<Rc<Module>, Fault> {
    let (gears, turns, fine) = (block.gears(), Arctangent::PHASE, block.residual());
    let mut m = Builder::new(
        "unwrapper",
        "Unwrapper. An alpha-beta filter follows the clock tone's phase modulo one symbol, ever \
         more smoothly as the tone lasts. The drift carries it on to the word that is sampled. When \
         that phase wraps, the word has one symbol fewer or more.",
    );
    let lanes = m.dimension("lane", block.lanes);
    m.parameter("samples per symbol", block.phases);
    m.parameter(
        "shift in each gear",
        format!("{:?}", Vec::from_iter(gears.iter().map(|it| it.shift))),
    );
    m.parameter("horizon, in words", format!("{:.2}", block.horizon));
    let phase = m.input("phase", turns, 0, "one window's estimate, in symbols");
    let coherent = m.input("coherent", BIT, 0, "its tone stands out from the noise");
    let (has_tone, gear) = gearing(&mut m, block, &coherent);
    let share = |gear: &Value, value: &Value, shift: fn(&Gear) -> i32, frac: i32| {
        let shifted = |gear| value.scaled(-shift(gear)).round(frac, Rounding::Floor);
        gear.choose(&Vec::from_iter(gears.iter().map(shifted)))
    };

    m.section("The residual: how far the prediction lies from the estimate, to the nearest turn.");
    let drift = m.feedback("known_drift", block.drift(), 1, 0);
    let stride = m.wire("stride", drift.value().round(fine.frac(), Rounding::Floor));
    let before = m.earlier("last_phase", &phase, 1);
    let step = m.register("step", (&stride + (before - &phase)).wrapped(fine));
    let state = m.state("residual", fine, 0, 1);
    let taken = m.wire("taken", share(&gear, &state.previous, |it| it.shift, fine.frac()));
    let next = m.sum_less("stepped", [&state.previous, &step], &taken).wrapped(fine);
    let residual = m.update(state, next);

    m.section("The drift, in symbols a word. Only a coherent tone corrects it.");
    let [gear, coherent, had_tone] = [&gear, &coherent, &has_tone].map(|it| m.align(it, 2));
    let coarse = residual.round(Unwrapper::COARSE_FRAC, Rounding::Floor);
    let correction = share(&gear, &coarse, |it| it.drift_shift, block.drift().frac());
    let correction = m.wire("correction", coherent.select(correction, 0));
    let state = m.state("drift", block.drift(), 0, 2);
    let corrected = m.wire("corrected", &state.previous - correction).saturated(block.drift());
    let keeps = if block.smoothing.is_some() { had_tone } else { 1.into() };
    let latest = m.update(state, keeps.select(corrected, 0));
    m.close(drift, std::slice::from_ref(&latest), Unwrapper::DRIFT_LAG);

    m.section("The smoothed phase, carried on to the word that it will sample, and rounded.");
    let (horizon, frac) = block.rounded_horizon();
    let ahead = m.register("ahead", stride.times_constant(horizon, frac).wrapped(turns));
    let half = Value::constant(1, Unwrapper::PHASE.frac() + 1);
    let base = m.align(&phase, 1) + half + ahead;
    let base = m.register("unsmoothed", base.wrapped(turns));
    let left = m.wire("left", residual.round(turns.frac(), Rounding::Floor));
    let taken = m.wire("left_taken", share(&gear, &left, |it| it.shift, turns.frac()));
    let smoothed = m.sum_less("smoothing", [&base, &left], &taken);
    let smoothed = m.register("smoothed", smoothed.wrapped(Unwrapper::PHASE));

    m.section("A step of over half a symbol is a short one the other way, across the wrap.");
    let jump = m.earlier("last_smoothed", &smoothed, 1);
    let jump = m.wire("jump", &smoothed - jump);
    let half = Value::constant(1, 1);
    let (over, under) = (jump.less_than(-&half), jump.at_least(half));
    let state = m.state_from("symbols", block.count(), &lanes, 3);
    let count = m.update(state, over.select(&lanes - 1, under.select(&lanes + 1, &lanes)));
    let position = m.cleared_register("instant", smoothed.times_constant(block.phases as i64, 0));

    let offset =
        offset_meter::rtl::build(&mut m, &block.offset_meter(), &latest, Unwrapper::DRIFT_LAG);
    let age = Unwrapper::LATENCY;
    let has_tone = m.align_outside_srl("shown_tone", &has_tone, age);
    m.output("position", block.position(), &position, age, "where in a lane to sample");
    m.output("count", block.count(), &count, age, "the symbols in that word");
    m.output("has_tone", BIT, &has_tone, age, "most recent windows were coherent");
    let meaning = "how much faster the ADC's clock runs, in ppm";
    m.output("offset", OffsetMeter::PPM, &offset, block.offset_age(), meaning);
    m.finish()
}

/// Whether there is a tone, and the index of the gear, both at age 1.
fn gearing(m: &mut Builder, block: &Unwrapper, coherent: &Value) -> (Value, Value) {
    m.section("There is a tone while the coherent windows lead the others.");
    let [enough, most] = block.lead_words();
    let range = Format::index(most + 1);
    let enough = Value::named("ENOUGH_LEAD", enough, "the lead, in words, that shows a tone");
    let most = Value::named("MOST_LEAD", most, "where the lead stops");
    let (lead, tone) = (m.state("lead", range, 0, 0), m.state("tone", BIT, 0, 0));
    let (led, had_tone) = (lead.previous.clone(), tone.previous.clone());
    let (more, less) = (&led + led.less_than(most), &led - led.more_than(0));
    m.update(lead, coherent.select(more, less).known_within(range));
    let stays = coherent.select(&had_tone | led.at_least(enough - 1), &had_tone & led.more_than(1));
    let has_tone = m.update(tone, stays);

    let gears = block.gears();
    let [earlier @ .., _] = &gears[..] else { unreachable!("there is a first gear") };
    let Some(longest) = earlier.last().map(|gear| gear.until) else { return (has_tone, 0.into()) };
    m.section("The gear follows from how long the tone has lasted.");
    let ends = earlier.iter().map(|gear| gear.until as i64);
    let ends = Value::named_list("GEAR_ENDS", ends, 0, "the words of tone after which each ends");
    let (indices, words) = (Format::index(gears.len()), Format::index(longest + 2));
    let (gear, lasted) = (m.state("gear", indices, 0, 0), m.state("lasted", words, 0, 0));
    let is_due = Value::any(&Vec::from_iter(ends.iter().map(|end| lasted.previous.equals(end))));
    let longer = &lasted.previous + gear.previous.less_than(earlier.len());
    let next = (&gear.previous + is_due).known_within(indices);
    m.update(lasted, had_tone.select(longer.known_within(words), 0));
    (has_tone, m.update(gear, had_tone.select(next, 0)))
}
