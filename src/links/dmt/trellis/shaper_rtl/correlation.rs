//! What each branch does to the autocorrelation at one lag, and so to the metric.

use super::{BIT, CHANGES, PRODUCTS, STORED, Schedule, inputs_of, largest_correlation};
use crate::dsp::complex;
use crate::hdl::{Builder, Table, Value, Write, strided};
use crate::links::dmt::trellis::former_rtl::code_bit;
use crate::links::dmt::trellis::{BRANCHES, STATES, STEP, Trellis, level, negates};
use crate::numeric::{Format, Rounding};

/// A shift register with a stage for each point of a step, and a parallel load on `loads`.
fn slide(
    m: &mut Builder,
    name: &str,
    (format, age): (Format, u32),
    (loads, loaded): (&Value, impl Fn(usize) -> Value),
    mut entering: Value,
) -> Vec<Value> {
    m.each("place", 0..STEP, |m, place| {
        let state = m.state(name, format, 0, age);
        let below = std::mem::replace(&mut entering, state.previous.clone());
        m.update(state, loads.select(loaded(place), below))
    })
}

/// Each point times the conjugate of the point one lag before it, halved.
pub(super) fn products(
    m: &mut Builder,
    block: &Trellis,
    schedule: &Schedule,
    labels: &[Value],
    held: &[Value],
) -> Vec<[Value; 2]> {
    m.section("Fetch the point that the lag reaches back to, if the symbol has one.");
    let Schedule { phase, step, takes, .. } = schedule;
    let [back, place] = [
        Table::new("steps_back_at", phase.format(), 0, |lag| (lag as usize).div_ceil(STEP) as i64),
        Table::new("place_at", phase.format(), 0, |lag| (-lag).rem_euclid(STEP as i64)),
    ];
    let (back, place) =
        (m.wire("steps_back", back.at(phase)), m.register("place", place.at(phase)));
    let exists = m.wire("exists", &schedule.is_lag & back.at_most(step));
    let address = exists.select(step - &back, 0).known_within(step.format());
    let write = Write { enable: takes, address: step, lanes: labels };
    let earlier = m.memory("earlier", block.label(), block.steps(), write, &address);

    let levels = Table::new("level_of", block.label(), 0, |label| level(label as u8));
    let points = m.registers("point", held.iter().map(|label| levels.at(label)));
    let (exists, loads) = (m.align(&exists, 1), m.align(&schedule.is_waiting, 2));
    let [real, imaginary] = [("real", 0), ("imaginary", 1)].map(|(name, part)| {
        let conjugate = |level: &Value| if part == 0 { level.clone() } else { -level };
        let label =
            m.wire(format!("reached_{name}_label"), place.choose(&strided(&earlier, part, 2)));
        let reached = m.register(format!("reached_{name}"), exists.select(levels.at(&label), 0));
        let loaded = |place: usize| conjugate(&points[2 * place + part]);
        let shape = (points[0].format(), 2);
        slide(m, &format!("lagged_{name}"), shape, (&loads, loaded), conjugate(&reached))
    });

    m.section("Multiply. Every level is odd, so the products are even.");
    let points = m.align_all(&points, 3);
    m.each("place", 0..STEP, |m, place| {
        let lagged = [real[place].clone(), imaginary[place].clone(), -&imaginary[place]];
        complex::product(m, "product", &points[2 * place..], &lagged)
            .map(|part| part.scaled(-1).round(0, Rounding::Floor))
    })
}

/// What each branch adds to its survivor's correlation at the lag: real, then imaginary, each
/// still as the sums of two halves of the step.
pub(super) fn changes(
    m: &mut Builder,
    block: &Trellis,
    schedule: &Schedule,
    products: &[[Value; 2]],
    pasts: &[&[Value]],
) -> Vec<Vec<Value>> {
    m.section("Whether each survivor negated the point that the lag reaches.");
    let (phase, loads) =
        (m.align(&schedule.phase, PRODUCTS), m.align(&schedule.is_waiting, PRODUCTS));
    let reached = m.each("state", pasts.iter().enumerate(), |m, (state, past)| {
        let inputs = inputs_of(state, past);
        let at_lag = |lag: usize| match (1..=block.lags()).contains(&lag) {
            true => code_bit(&inputs[(lag - 1) / STEP..], STEP - 1 - (lag - 1) % STEP),
            false => 0.into(),
        };
        let options: Vec<Value> = (0..block.step_clocks()).map(at_lag).collect();
        m.wire("reached_negated", phase.choose(&options))
    });

    m.section("Add the products up with each branch's signs.");
    let parts = products.as_flattened();
    let plus = m.registers("plus", parts.iter().cloned());
    let minus = m.registers("minus", parts.iter().map(|part| -part));
    let signs = (0..BRANCHES * STEP).map(|at| negates(at / STEP, at % STEP).into());
    let signs =
        Value::named_list("NEGATES", signs, 0, "for each branch, whether it negates each point");
    let changes = m.each("branch", signs.chunks(STEP).enumerate(), |m, (branch, own)| {
        let entering = reached[branch / 2].clone();
        let negated =
            slide(m, "negated", (BIT, PRODUCTS), (&loads, |at| own[at].clone()), entering);
        [("real", 0), ("imaginary", 1)].map(|(name, part)| {
            let term = |at: usize| {
                (&negated[at] ^ &own[at]).select(&minus[2 * at + part], &plus[2 * at + part])
            };
            let terms = m.wires(&format!("term_{name}[place]"), (0..STEP).map(term));
            m.each("half", terms.chunks(STEP / 2), |m, half| m.sum(&format!("change_{name}"), half))
        })
    });
    changes.concat()
}

/// What those changes add to each branch's metric: the growth of the correlation's square.
pub(super) fn growth(
    m: &mut Builder,
    block: &Trellis,
    schedule: &Schedule,
    halves: &[Vec<Value>],
    decisions: &[Value],
) -> Vec<Value> {
    m.section("Every branch's correlation is stored, and the next step reads its survivor's.");
    let (depth, most) = (block.lags().max(2), largest_correlation(block));
    let format = Format::range(-most, most, 0);
    let (phase, is_lag) =
        (m.align(&schedule.phase, STORED - 1), m.align(&schedule.is_lag, STORED - 1));
    let address =
        m.wire("lag_index", is_lag.select(phase - 1, 0).known_within(Format::index(depth)));
    let ram = m.read_memory("correlations", (format, 2 * BRANCHES), depth, &address);
    let is_first = m.align(&schedule.is_first_step, STORED);
    let kept = |lane: usize| {
        is_first
            .select(0, decisions[lane / 2].select(&ram.lanes[lane + 2 * STATES], &ram.lanes[lane]))
    };
    let kept = m.registers("kept", (0..2 * STATES).map(kept));
    let before = |lane: usize| &kept[lane / 4 * 2 + lane % 2];
    let changes = m.wires("change", halves.iter().map(|halves| Value::total(halves)));
    let lanes = || changes.iter().enumerate();
    let after = lanes().map(|(lane, change)| (before(lane) + change).known_within(format));
    let (after, address) = (m.registers("correlation", after), m.align(&address, CHANGES));
    let enable = m.align(&is_lag, CHANGES);
    m.write(ram, Write { enable: &enable, address: &address, lanes: &after });

    m.section("(R + C)^2 - R^2 is (2R + C) C.");
    let factors =
        m.registers("factor", lanes().map(|(lane, change)| before(lane).scaled(1) + change));
    let changes = m.align_all(&changes, CHANGES);
    let parts = m.registers("part_growth", factors.iter().zip(&changes).map(|(a, b)| a * b));
    m.registers("growth[branch]", parts.chunks(2).map(Value::total))
}
