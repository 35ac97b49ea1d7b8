//! The hardware of the loop filter.

use std::rc::Rc;

use super::LoopFilter;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::timing::offset_meter::{self, OffsetMeter};
use crate::numeric::{Format, Rounding};

/// With `slips` it has an input that requests a repeated symbol.
pub fn build(block: &LoopFilter, slips: bool) -> Result<Rc<Module>, Fault> {
    let LoopFilter { lanes, phases, .. } = *block;
    let mut m = Builder::new(
        "loop_filter",
        "Proportional-integral loop filter and NCO. Each timing error moves the sampling position \
         and changes its drift. When the position wraps, the word has one symbol fewer or more.",
    );
    let lanes = m.dimension("lane", lanes);
    m.parameter("samples per symbol", phases);
    m.parameter("proportional, in samples", format!("error x 2^{}", -block.proportional_shift));
    m.parameter("change of drift", format!("error x 2^{}", -block.integral_shift));
    let fresh = m.input("fresh", Format::BIT, 0, "the inputs below are new");
    let error = m.input("error", block.error, 0, "positive when sampling is early");
    let restart = m.input("restart", Format::BIT, 0, "forget the drift");

    m.section("The drift, in samples a word.");
    let slip = slips.then(|| m.input("slip", Format::BIT, 0, "give one symbol twice"));
    let slip = slip.map(|slip| m.wire("takes_slip", &fresh & slip));
    let taken = m.wire("taken", fresh.select(error, 0));
    let state = m.state("drift", block.drift(), 0, 0);
    let changed = (&state.previous + taken.scaled(-block.integral_shift)).saturated(block.drift());
    let drift = m.update(state, (fresh & restart).select(0, changed));
    let step = m.register("proportional", taken.scaled(-block.proportional_shift));
    let movement = m.register("movement", (&drift + step).saturated(block.movement()));

    m.section("The position, within one symbol.");
    let state = m.state("instant", block.position(), block.start(), 2);
    let moved = m.wire("moved", &state.previous + movement);
    let phases = Value::named("PHASES", phases, "samples in a symbol");
    let (under, over) = (moved.is_negative(), m.wire("over", moved.at_least(&phases)));
    let wrapped = under.select(&moved + &phases, over.select(&moved - phases, &moved));
    let position = m.update(state, wrapped.known_within(block.position()));
    let state = m.state_from("symbols", block.count(), &lanes, 2);
    let mut count = over.select(&lanes - 1, &lanes);
    if let Some(slip) = slip {
        // A word that already has an extra symbol defers the slip to the next.
        let owed = m.state("owes_slip", Format::BIT, 0, 2);
        let due = m.align(&slip, 2) | &owed.previous;
        m.update(owed, &due & &under);
        count = count + due;
    }
    let count = m.update(state, under.select(lanes + 1, count));

    let ppm = offset_meter::rtl::build(&mut m, &block.offset_meter(), &drift, 1);

    let age = LoopFilter::LATENCY;
    let aim = position.round(block.point().frac(), Rounding::Floor);
    m.output("position", block.point(), &aim, age, "where in a lane to sample");
    m.output("count", block.count(), &count, age, "the symbols in that word");
    m.output("offset", OffsetMeter::PPM, &ppm, age, "how much faster the ADC's clock runs, in ppm");
    m.finish()
}
