//! The hardware of the PRBS generator.

use std::rc::Rc;

use super::{Polynomial, Prbs, Sequence};
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::numeric::Format;

/// A word's lanes, and the bits of each.
type Shape = (usize, u32);

pub fn build(block: &Prbs) -> Result<Rc<Module>, Fault> {
    named("prbs", block)
}

/// The generator under another name, so that both ends of a link can be in one project.
pub fn named(name: &str, block: &Prbs) -> Result<Rc<Module>, Fault> {
    let Polynomial { order, tap } = block.polynomial;
    let mut m = Builder::new(
        name,
        "Pattern generator. Gives the symbols that the transmitter sends as training and as test \
         payload. Each header loads the state that puts them in the same lanes as the signal.",
    );
    m.dimension("lane", block.lanes);
    m.parameter("polynomial", format!("x^{order} + x^{tap} + 1"));
    let load = m.input("load", Format::BIT, 0, "start afresh with this word");
    let end_lane = m.input("end_lane", block.end_lane, 0, "the lane in which the header ended");

    m.section("The state is the word's first bits, the earliest highest. It jumps a word a clock.");
    let seeds =
        Table::new("seed_for", block.end_lane, 0, |lane| block.joined_at(lane).upcoming().into());
    let state = m.state("state", Format::unsigned(order, 0), 0, 0);
    let shape = (block.lanes, block.pam.bits());
    let jumped = jump(&mut m, "", block.polynomial, &state.previous, shape);
    let state = m.update(state, load.select(seeds.at(&end_lane), jumped));

    m.section("Every bit of the word is a parity of the state.");
    let codes = codes(&mut m, block.polynomial, &state, shape);
    let codes = m.each_lane("code", codes, Builder::cleared_register);
    m.outputs("codes", block.pam.format(), &codes, Prbs::LATENCY, "Gray codes");
    m.finish()
}

/// A word of test data, `lanes` codes of `bits` bits, at the `age` of its two flags. `restart`
/// selects the first word of `start`; `advance` moves to the next word for the next clock.
pub fn test_data(
    m: &mut Builder,
    start: Sequence,
    shape: Shape,
    [restart, advance]: [&Value; 2],
    age: u32,
) -> Vec<Value> {
    stepped_data(m, start, shape, (restart, age), &[(advance.clone(), shape.0)])
}

/// The same for words that are not all used up. Each of `steps` is a flag, and the codes to move on
/// by if it is set.
pub fn stepped_data(
    m: &mut Builder,
    start: Sequence,
    shape: Shape,
    (restart, age): (&Value, u32),
    steps: &[(Value, usize)],
) -> Vec<Value> {
    let polynomial = start.polynomial();
    let seed = Value::named_raw("PATTERN_SEED", start.upcoming(), 0, "the pattern's first bits");
    let state = m.state_from("pattern", Format::unsigned(polynomial.order, 0), &seed, age);
    let present = m.wire("pattern_now", restart.select(seed, &state.previous));
    let next = steps.iter().fold(present.clone(), |otherwise, &(ref flag, lanes)| {
        let suffix = if lanes == shape.0 { String::new() } else { format!("_by{lanes}") };
        flag.select(jump(m, &suffix, polynomial, &present, (lanes, shape.1)), otherwise)
    });
    m.update(state, next);
    codes(m, polynomial, &present, shape)
}

/// The state that comes a word after `state`. Its signals' names end in `suffix`.
fn jump(
    m: &mut Builder,
    suffix: &str,
    polynomial: Polynomial,
    state: &Value,
    (lanes, bits): Shape,
) -> Value {
    let masks = polynomial.masks(lanes * bits as usize, polynomial.order as usize);
    let meaning = "for each bit of the next state, the bits of this one whose parity it is";
    let masks = Value::masks(
        &format!("JUMP_MASKS{}", suffix.to_uppercase()),
        masks.into_iter().rev(),
        meaning,
    );
    Value::join(
        &m.wires(&format!("jumped{suffix}[place]"), masks.iter().map(|mask| state.parity(mask))),
    )
}

/// The Gray codes of the word that starts at `state`. A code's earliest bit is its highest.
fn codes(m: &mut Builder, polynomial: Polynomial, state: &Value, shape: Shape) -> Vec<Value> {
    let (masks, bits) = (polynomial.masks(0, shape.0 * shape.1 as usize), shape.1 as usize);
    let masks = masks.chunks(bits).flat_map(|code| code.iter().rev().copied());
    let meaning = "for each bit of the word, the state's bits whose parity it is";
    let masks = Value::masks("CODE_MASKS", masks, meaning);
    let word = m.wires("pattern_bits[place]", masks.iter().map(|mask| state.parity(mask)));
    word.chunks(bits).map(Value::join).collect()
}
