//! The hardware of the pattern checker.

use std::rc::Rc;

use super::Checker;
use crate::dsp::{counter, pattern};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::{Format, Rounding};

const BIT: Format = Format::BIT;

pub fn build(block: &Checker) -> Result<Rc<Module>, Fault> {
    let (lanes, symbol, bits) = (block.lanes, block.pam.format(), block.pam.bits());
    let mut m = Builder::new(
        "pattern_checker",
        "Pattern checker. Seeds a generator from the data, verifies it, and then lets it run free, \
         so that each error shows once. The generator's polynomial has a further factor that \
         cancels flipped bits, so it follows the pattern in any polarity.",
    );
    m.dimension("lane", lanes);
    m.parameter("polynomial", block.recurrence);
    let received = m.inputs("received", symbol, lanes, 0, "Gray codes from the de-mapper");
    let load = m.feedback("load", BIT, 1, 0);
    let in_step = m.feedback("in_step", BIT, 1, 0);

    m.section("The generator's state is the pattern's latest bits, the newest lowest.");
    let (recurrence, shape) = (block.recurrence.in_any_polarity(bits), (lanes, bits));
    let format = Format::unsigned(block.seed_bits(), 0);
    let state = m.state("state", format, 0, 0);
    let latest = state.previous.clone();
    let symbols = block.seed_bits().div_ceil(bits) as usize;
    let recent = m.window("recent", &received, symbols.saturating_sub(lanes), 0);
    let recent = m.wires("latest[back]", recent.into_iter().rev().take(symbols));
    let seed = m.wire("seed", Value::join(&recent).wrapped(format));
    let advanced = pattern::rtl::advanced(&mut m, recurrence, &latest, shape);
    let next = m.wire("next_state", load.value().select(seed, advanced));
    m.update(state, &next);

    m.section("The next word's codes are ready a clock ahead.");
    let codes = pattern::rtl::codes(&mut m, recurrence, &next, shape);
    let expected = m.each("lane", codes, |m, code| {
        let state = m.state("prediction", symbol, 0, 0);
        let expected = state.previous.clone();
        m.update(state, code);
        expected
    });

    m.section("Compare. A constant predicts itself, so a state that holds one counts as wrong.");
    let flipped = m.wires("flipped", received.iter().zip(&expected).map(|(a, b)| a ^ b));
    let errors = counter::rtl::wrong_bits(&mut m, &flipped, bits);
    let changes = &latest ^ latest.scaled(-(bits as i32)).round(0, Rounding::Floor);
    let changes = m.wire("changes", changes.wrapped(Format::unsigned(block.recurrence.order(), 0)));
    let differs = Vec::from_iter(flipped[..block.verified_lanes()].iter().map(|it| !it.equals(0)));
    let refuted = m.register("refuted", Value::any(&differs) | changes.equals(0));
    let age = block.lag() - 1;
    let [refuted, loaded] = [&refuted, load.value()].map(|flag| m.align(flag, age));
    let [request, synchronized] = judge(&mut m, block, &errors, &refuted, &loaded);

    m.section("Flipped bits break the pattern's own parity check, which so tells the polarity.");
    let checks = (0..bits).fold(0, |mask, back| mask ^ block.recurrence.parity_check() << back);
    let mask =
        &Value::masks("POLARITY_MASK", [checks], "state bits whose parity is odd if inverted")[0];
    let inverted = m.cleared_register("is_inverted", in_step.value() & latest.parity(mask));

    m.outputs("expected", symbol, &expected, 0, "what the word should hold");
    m.output("in_sync", BIT, in_step.value(), 0, "those codes can be trusted");
    m.output("inverted", BIT, &inverted, 1, "they can, and the signal is upside down");
    m.close(load, &[request], block.lag());
    m.close(in_step, &[synchronized], block.lag());
    m.finish()
}

/// Whether to load a new seed, and whether the generator is synchronised.
fn judge(
    m: &mut Builder,
    block: &Checker,
    errors: &Value,
    refuted: &Value,
    loaded: &Value,
) -> [Value; 2] {
    m.section("Hunt: load until a seed predicts enough words in a row.");
    let (age, words) = (block.lag() - 1, Format::index(block.verified_words()));
    let last =
        Value::named("LAST_WORD", block.verified_words() - 1, "the last word that verifies a seed");
    let synchronized = m.state("is_synchronized", BIT, 0, age);
    let hunts = m.wire("hunts", !&synchronized.previous & !loaded);
    let request = m.cleared_register("request", &hunts & refuted);
    let holds = m.wire("seed_holds", hunts & !refuted);
    let verified = m.state("verified_words", words, 0, age);
    let is_verified = m.wire("is_verified", verified.previous.equals(last));
    let counted = (&verified.previous + 1).wrapped(words.full()).known_within(words);
    m.update(verified, (&holds & !&is_verified).select(counted, 0));

    m.section("Stay synchronised while clearly under half of the bits are wrong.");
    let format = Checker::EXCESS;
    let named = |name, raw: i64, meaning| Value::named_raw(name, raw, format.frac(), meaning);
    let allowance = named("ALLOWANCE", block.word_bits() as i64, "a quarter of a word's bits");
    let full = named("FULL", format.max() as i64, "the excess that ends the synchronisation");
    let excess = m.state("excess", format, 0, age);
    let stays = m.wire("stays", &synchronized.previous & !excess.previous.equals(full));
    let added = (&excess.previous + m.wire("word_excess", errors - allowance)).saturated(format);
    m.update(excess, stays.select(added, 0));
    [request, m.update(synchronized, stays | (holds & is_verified))]
}
