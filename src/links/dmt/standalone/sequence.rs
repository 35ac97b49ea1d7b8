//! The hardware of the three pseudo-random sequences: training, scrambler and test pattern.

use std::rc::Rc;

use super::plan::Plan;
use crate::dsp::prbs::Polynomial;
use crate::dsp::prbs::rtl::{stepped_data, test_data};
use crate::dsp::symbol_timing::{SymbolTiming, by_position};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::dmt::modem::Prbs;
use crate::numeric::Format;

const BIT: Format = Format::BIT;
/// The clocks from a symbol's index to its training.
pub const TRAINING_LATENCY: u32 = 2;

/// Starts a module that gives this `prbs`.
fn builder(name: &str, purpose: &str, prbs: Prbs) -> Builder {
    let (mut m, Polynomial { order, tap }) =
        (Builder::new(name, purpose), prbs.sequence().polynomial());
    m.parameter("polynomial", format!("x^{order} + x^{tap} + 1"));
    m
}

/// The scrambler's or the test pattern's bits for a word of payload, at the `age` of its flags.
pub fn of_payload(
    m: &mut Builder,
    (end, prbs): (&str, Prbs),
    bits: usize,
    [restart, advance]: [&Value; 2],
    age: u32,
) -> Result<Vec<Value>, Fault> {
    let name = if prbs == Prbs::Scrambler { "scrambler" } else { "pattern" };
    let purpose = format!("The {name}'s sequence, a word at a time. It starts with each frame.");
    let mut own = builder(&format!("{end}_{name}"), &purpose, prbs);
    let restarts = own.input("restart", BIT, 0, "go back to the first word");
    let advances = own.input("advance", BIT, 0, "this word is used up");
    let word = test_data(&mut own, prbs.sequence(), (bits, 1), [&restarts, &advances], 0);
    own.outputs("bits", BIT, &word, 0, "the earliest lowest");
    let outputs =
        m.instance(name, &own.finish()?, age, &[("restart", restart), ("advance", advance)]);
    Ok(outputs["bits"].to_vec())
}

/// The signs of the training in each slot, for an `end` of the link that begins at symbol `first`.
pub fn training(
    plan: &Plan,
    (end, first): (&str, usize),
    timing: SymbolTiming,
) -> Result<Rc<Module>, Fault> {
    let (path, lanes) = (&plan.modem.path, plan.inner.slot_lanes());
    let mut m = builder(
        &format!("{end}_training"),
        "The training: a PRBS gives each subcarrier of each symbol the signs of a 4-QAM point.",
        Prbs::Training,
    );
    let index = m.input("index", plan.index(), 0, "the symbol's number in its frame");

    m.section("A word moves the sequence on by two bits for each slot that holds a subcarrier.");
    let position = timing.position(&mut m, "position", 0);
    let opens = index.equals(Value::named("FIRST", first, "the symbol that the seed is for"));
    let restart = m.register("restart", opens & position.equals(0));
    let filled = Vec::from_iter(path.slots().chunks(lanes).map(|it| it.iter().flatten().count()));
    let steps = (1..=lanes).filter(|count| filled.contains(count)).map(|count| {
        let has_so_many = |word: usize| (filled.get(word) == Some(&count)).into();
        (by_position(&mut m, &format!("holds{count}"), &position, 0, has_so_many), 2 * count)
    });
    let (steps, mut start): (Vec<_>, _) = (steps.collect(), Prbs::Training.sequence());
    for _ in 0..first * path.subcarriers {
        start.next_code(2);
    }
    let signs = stepped_data(&mut m, start, (2 * lanes, 1), (&restart, 1), &steps);
    let signs = m.registers("sign[axis]", signs);
    m.outputs("signs", BIT, &signs, TRAINING_LATENCY, "of I, then Q, of each slot; 1 is negative");
    m.finish()
}
