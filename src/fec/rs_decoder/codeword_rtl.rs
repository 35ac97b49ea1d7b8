//! The hardware that finds the errors of one codeword, timed by the sequencer in `rtl.rs`.

use std::rc::Rc;

use super::{ERROR_AGE, ROOTS_AT_ONCE};
use crate::fec::rs::field::alpha;
use crate::fec::rs::logic::{self, Factor, Multiples, sum};
use crate::fec::rs::{BYTE, CORRECTABLE, PARITY};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::{Format, Rounding};

const BIT: Format = Format::BIT;

/// The age of the outputs. This module's age 0 is the decoder's age 1.
const LATENCY: u32 = ERROR_AGE - 1;

/// The solution of the key equation, at age 2.
struct Solution {
    /// The error locator, from x^1 up; the constant term is 1.
    locator: Vec<Value>,
    /// The error evaluator: the terms from x^16 up of the locator times the syndromes.
    evaluator: Vec<Value>,
    /// The number of errors that the locator stands for.
    count: Value,
}

pub fn build() -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "rs_errors",
        "Finds the errors in one RS(255,239) codeword: syndromes, Berlekamp and Massey's locator, \
         a count of its roots, then each byte's error by Chien's search and Forney's formula. The \
         stages overlap, so codewords may follow each other without a gap.",
    );
    let syndromes = syndromes(&mut m);
    let solution = berlekamp_massey(&mut m, &syndromes);
    let start = m.input("start", BIT, 2, "the first byte leaves with this word");
    count_roots(&mut m, &solution, &start);
    chien_forney(&mut m, &solution, &start);
    m.finish()
}

/// A bank of `count` byte registers at `age`; `next` maps their old values to their new ones.
fn bank(
    m: &mut Builder,
    name: &str,
    count: usize,
    age: u32,
    next: impl FnOnce(&mut Builder, &[Value]) -> Vec<Value>,
) -> Vec<Value> {
    let states = m.states(&format!("{name}[term]"), BYTE, count, age);
    let next = next(m, &states.previous);
    m.update_all(states, next)
}

/// The factors alpha^power.
fn powers(name: &str, powers: impl Iterator<Item = usize>, meaning: &str) -> Vec<Factor> {
    Factor::list(name, powers.map(alpha), meaning)
}

fn syndromes(m: &mut Builder) -> Vec<Value> {
    let byte = m.input("received", BYTE, 0, "a byte of the codeword");
    let valid = m.input("valid", BIT, 0, "it is there");
    let opens = m.input("opens", BIT, 0, "it is the first");
    m.section("The codeword at each root of the generator, by Horner's rule.");
    let roots = powers("ROOTS", 0..PARITY, "the generator's roots");
    bank(m, "syndrome", PARITY, 0, |_, before| {
        let next =
            |(root, sum): (&Factor, _)| valid.select(opens.select(0, root.times(sum)) ^ &byte, sum);
        roots.iter().zip(before).map(next).collect()
    })
}

/// Each iteration takes three words: the discrepancy, its scale factor, and the new locator.
fn berlekamp_massey(m: &mut Builder, syndromes: &[Value]) -> Solution {
    let load = m.input("load", BIT, 1, "the syndromes are complete");
    let update = m.input("update", BIT, 1, "a step of the locator ends");
    let collect = m.input("collect", BIT, 1, "the discrepancy is a term of the evaluator");

    m.section("The syndromes pass the locator, and zeros follow them.");
    let shifts = m.wire("shifts", &update | &collect);
    let mut window = Vec::new();
    bank(m, "passing", CORRECTABLE + PARITY, 1, |_, before| {
        window = before[..=CORRECTABLE].iter().rev().cloned().collect();
        let zero = Value::from(0);
        let loaded = std::iter::repeat_n(&zero, CORRECTABLE).chain(syndromes);
        let shifted = before[1..].iter().chain([&zero]);
        let next =
            |((loaded, shifted), before)| load.select(loaded, shifts.select(shifted, before));
        loaded.zip(shifted).zip(before).map(next).collect()
    });

    m.section("Berlekamp-Massey. The slack is the steps so far, less twice the locator's length.");
    let [discrepancy, scale, reciprocal] =
        ["discrepancy", "scale", "reciprocal"].map(|name| m.state(name, BYTE, 0, 1));
    let range = Format::range(-(PARITY as i128), PARITY as i128, 0);
    let (slack, grows) = (m.state("slack", range, 0, 1), m.state("grows", BIT, 0, 1));
    let (found, will_grow) = (discrepancy.previous.clone(), grows.previous.clone());
    let steps = Multiples::of(m, "scale", &scale.previous);
    let locator = bank(m, "locator", CORRECTABLE, 1, |m, locator| {
        let terms = m.each("term", 0..CORRECTABLE, |m, at| {
            let product = Multiples::of(m, "locator", &locator[at]).times(&window[at + 1]);
            m.wire("term", product)
        });
        m.update(discrepancy, &window[0] ^ sum(terms));

        let mut next = Vec::new();
        bank(m, "earlier", CORRECTABLE, 1, |_, earlier| {
            let corrected = |(old, earlier)| update.select(steps.times(earlier) ^ old, old);
            next = locator.iter().zip(earlier).map(|it| load.select(0, corrected(it))).collect();
            let shifted = |at: usize| match at.checked_sub(1) {
                None => will_grow.clone(),
                Some(lower) => will_grow.select(&locator[lower], &earlier[lower]),
            };
            let kept = |at| update.select(shifted(at), &earlier[at]);
            (0..CORRECTABLE).map(|at| load.select(usize::from(at == 0), kept(at))).collect()
        });
        next
    });
    let scaled_by = Multiples::of(m, "reciprocal", &reciprocal.previous);
    m.update(scale, scaled_by.times(&found));
    m.update(grows, !found.equals(0) & !slack.previous.is_negative());
    let renewed = (&update & &will_grow).select(logic::inverses().at(&found), &reciprocal.previous);
    m.update(reciprocal, load.select(1, renewed));
    let stepped = will_grow.select(slack.previous.inverted(), &slack.previous + 1);
    let kept = update.select(stepped, &slack.previous).known_within(range);
    let slack = m.update(slack, load.select(0, kept));

    m.section("With the locator still, further discrepancies are the evaluator's terms.");
    let evaluator = bank(m, "evaluator", CORRECTABLE, 1, |_, before| {
        let shifted = before[1..].iter().chain([&found]);
        shifted.zip(before).map(|(shifted, before)| collect.select(shifted, before)).collect()
    });
    let count = (Value::from(PARITY) - slack).scaled(-1).round(0, Rounding::Floor);
    Solution { locator, evaluator, count: m.wire("count", count) }
}

/// The codeword is correctable if its locator has as many roots as the errors that it stands for.
fn count_roots(m: &mut Builder, solution: &Solution, start: &Value) {
    let located = m.input("located", BIT, 2, "the locator is complete");
    m.section("Count the locator's roots, five elements of the field with each word.");
    let strides = (1..=CORRECTABLE).map(|power| power * ROOTS_AT_ONCE);
    let strides = powers("TRIAL_STRIDES", strides, "each term's factor from word to word");
    let terms = bank(m, "trial", CORRECTABLE, 2, |_, before| {
        let next =
            |at: usize| located.select(&solution.locator[at], strides[at].times(&before[at]));
        (0..CORRECTABLE).map(next).collect()
    });
    let offsets =
        (0..ROOTS_AT_ONCE).flat_map(|offset| (1..=CORRECTABLE).map(move |power| power * offset));
    let offsets =
        powers("TRIAL_OFFSETS", offsets, "for each element of a word, each term's factor");
    let roots = m.each("element", offsets.chunks(CORRECTABLE), |m, factors| {
        let terms = factors.iter().zip(&terms).map(|(factor, term)| factor.times(term));
        let terms = m.wires("tried[term]", terms);
        m.register("is_root", sum(terms).equals(1))
    });
    let (located, count) = (m.align(&located, 4), m.align(&solution.count, 4));
    // The count of missing roots can wrap, but only after `failed` has been latched.
    let range = Format::signed(6, 0);
    let state = m.state("missing", range, 0, 4);
    let next = located.select(&count, &state.previous) - Value::total(&roots);
    let missing = m.update(state, next.known_within(range));

    let (start, has_errors) = (m.align(start, 5), m.register("has_errors", !count.equals(0)));
    let failed = m.hold("has_failed", &start, &!missing.equals(0), 0);
    let is_corrected = m.cleared_register("is_corrected", start & has_errors & missing.equals(0));
    m.output("failed", BIT, &failed, LATENCY, "the leaving codeword is uncorrectable");
    let meaning = "with its first byte: it has errors, and they are found";
    m.output("corrected", BIT, &is_corrected, LATENCY, meaning);
}

/// At a locator's root x, the error is x^16 times the evaluator, over the locator's odd part.
fn chien_forney(m: &mut Builder, solution: &Solution, start: &Value) {
    m.section("Chien's search: each term at the element of the byte that leaves.");
    let mut terms = |name: &str, fresh: &[Value], lowest: usize| {
        let (steps, all) = (format!("{}_STEPS", name.to_uppercase()), lowest..lowest + CORRECTABLE);
        let steps = powers(&steps, all, "the factors from byte to byte");
        bank(m, name, CORRECTABLE, 2, |m, before| {
            let chosen =
                fresh.iter().zip(before).map(|(fresh, before)| start.select(fresh, before));
            let chosen = m.wires(&format!("{name}_chosen[term]"), chosen);
            chosen.iter().zip(steps).map(|(term, step)| step.times(term)).collect()
        })
    };
    let locator = terms("locator_term", &solution.locator, 1);
    let evaluator = terms("evaluator_term", &solution.evaluator, PARITY);

    m.section("Forney's formula.");
    let odd = m.register("odd_part", sum(locator.iter().step_by(2).cloned()));
    let even = m.register("even_part", sum(locator[1..].iter().step_by(2).cloned()));
    let numerator = m.register("numerator", sum(evaluator));
    let dividend = m.register("dividend", (&odd ^ even).equals(1).select(numerator, 0));
    let divisor = m.register("over_odd_part", logic::inverses().at(&odd));
    let error = Multiples::of(m, "dividend", &dividend).times(&divisor);
    let error = m.register("quotient", error);
    m.output("error", BYTE, &error, LATENCY, "what to add to the byte, unless the codeword failed");
}
