//! The hardware of the PRBS generator.

use std::rc::Rc;

use super::{Polynomial, Prbs, Sequence};
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::numeric::Format;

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
    m.parameter("lanes", block.lanes);
    m.parameter("polynomial", format!("x^{order} + x^{tap} + 1"));
    let load = m.input("load", Format::BIT, 0, "start afresh with this word");
    let end_lane = m.input("end_lane", block.end_lane, 0, "the lane in which the header ended");

    m.section("The state is the word's first bits, the earliest highest. It jumps a word a clock.");
    let seeds =
        Table::new("seed_for", block.end_lane, 0, |lane| block.joined_at(lane).upcoming().into());
    let state = m.state("state", Format::unsigned(order, 0), 0, 0);
    let jumped = jump(block.polynomial, &state.previous, block.lanes * block.pam.bits() as usize);
    let jumped = m.wire("jumped", jumped);
    let state = m.update(state, load.select(seeds.at(&end_lane), jumped));

    m.section("Every bit of the word is a parity of the state.");
    let codes = codes(block.polynomial, &state, block.lanes, block.pam.bits());
    let codes = m.each_lane("code", codes, Builder::cleared_register);
    m.outputs("codes", block.pam.format(), &codes, Prbs::LATENCY, "Gray codes");
    m.finish()
}

/// A word of test data, `lanes` codes of `bits` bits, at the `age` of its two flags. `restart`
/// selects the first word of `start`; `advance` moves to the next word for the next clock.
pub fn test_data(
    m: &mut Builder,
    start: Sequence,
    (lanes, bits): (usize, u32),
    [restart, advance]: [&Value; 2],
    age: u32,
) -> Vec<Value> {
    let (polynomial, seed) = (start.polynomial(), start.upcoming());
    let state = m.state("pattern", Format::unsigned(polynomial.order, 0), seed.into(), age);
    let present = m.wire("pattern_now", restart.select(Value::constant(seed, 0), &state.previous));
    m.update(state, advance.select(jump(polynomial, &present, lanes * bits as usize), &present));
    codes(polynomial, &present, lanes, bits)
}

/// The state that comes `bits` bits after `state`.
fn jump(polynomial: Polynomial, state: &Value, bits: usize) -> Value {
    first_highest(&unrolled(polynomial, state, bits + polynomial.order as usize)[bits..])
}

/// The Gray codes of the `count` symbols that start at `state`.
fn codes(polynomial: Polynomial, state: &Value, count: usize, bits: u32) -> Vec<Value> {
    let bits = bits as usize;
    unrolled(polynomial, state, count * bits).chunks(bits).map(first_highest).collect()
}

/// The first `count` bits from `state`, each as a parity of the state's own bits.
fn unrolled(Polynomial { order, tap }: Polynomial, state: &Value, count: usize) -> Vec<Value> {
    let mut masks: Vec<u32> = (0..order).rev().map(|bit| 1 << bit).collect();
    while masks.len() < count {
        masks.push(masks[masks.len() - order as usize] ^ masks[masks.len() - tap as usize]);
    }
    let parity = |mask: &u32| {
        let bits = (0..order).filter(|bit| mask >> bit & 1 == 1);
        bits.fold(Value::from(0), |parity, bit| parity ^ state.bit(bit))
    };
    masks[..count].iter().map(parity).collect()
}

fn first_highest(bits: &[Value]) -> Value {
    Value::join(&bits.iter().rev().cloned().collect::<Vec<_>>())
}
