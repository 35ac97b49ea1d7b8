//! The hardware of the equaliser.

use std::rc::Rc;

use super::Equalizer;
use crate::blocks::monitor::{self, Monitor};
use crate::blocks::{Pam, pfir, realloc};
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::numeric::{Format, Overflow, Rounding};

pub fn build(block: &Equalizer) -> Result<Rc<Module>, Fault> {
    let Equalizer { lanes, pam, .. } = *block;
    let (word, fine, age) = (block.word(), block.fine(), block.decision_age());
    let mut m = Builder::new(
        "equalizer",
        "Look-ahead decision-directed LMS equaliser. All lanes share one set of taps and a bias, \
         and all their errors update them on every word. The target is the training symbol until \
         the error is small, and the decision after that.",
    );
    m.parameter("lanes", lanes);
    m.parameter("taps", block.taps);
    m.parameter("cursor", block.cursor);
    m.parameter("2 mu", format!("2^-{}", block.step_shift));
    m.parameter("loop delay, in words", block.stability().delay);
    let symbols = m.inputs("symbols", word, lanes, 0, "normalised symbols");
    let restart = m.input("restart", Format::BIT, age, "put the taps back to their start");
    let adapt = m.input("adapt", Format::BIT, age, "update the taps");
    let train = m.input("train", Format::BIT, age, "sent is valid");
    let sent = m.inputs("sent", pam.format(), lanes, age, "Gray codes of the training symbols");

    m.section("What the loops below bring back.");
    let taps = m.feedback("tap", word, block.taps, 0);
    let bias = m.feedback("bias", fine, 1, 0);
    let handed_over = m.feedback("handed_over", Format::BIT, 1, age);
    let diverged = m.feedback("diverged", Format::BIT, 1, age);

    m.section("Filter.");
    let window =
        m.instance("realloc", &realloc::rtl::build(&block.realloc())?, 0, &[("samples", &symbols)]);
    let window = &window["window"];
    let offset = m.align(bias.value(), age - 1);
    let inputs = [("window", &window as _), ("taps", &taps.lanes as _), ("offset", &offset as _)];
    let filter = m.instance("pfir", &pfir::rtl::build(&block.pfir())?, 0, &inputs);

    m.section("Decide.");
    let thresholds: Vec<Value> =
        pam.thresholds().map(|at| Value::constant(fine.quantize(at), fine.frac())).collect();
    let decisions =
        m.wires("decision", filter["filtered"].iter().map(|y| slice(y, &thresholds, 0)));

    m.section("The error from the training symbol, or else from the decision.");
    let supervised = m.wire("supervised", train & !handed_over.value());
    let by_index = |index: u8| word.quantize(pam.amplitude(index));
    let of_index =
        Table::new("level_of_index", pam.format(), word.frac(), |index| by_index(index as u8));
    let of_code = Table::new("level_of_code", pam.format(), word.frac(), |code| {
        by_index(Pam::index_of(code as u8))
    });
    let targets = sent
        .iter()
        .zip(&decisions)
        .map(|(code, index)| supervised.select(of_code.at(code), of_index.at(index)));
    let targets = m.registers("target", targets);
    let narrow = |value: &Value| value.narrow(word, Rounding::Floor, Overflow::Saturate);
    let estimates = m.registers("estimate", filter["filtered"].iter().map(narrow));
    let errors =
        m.registers("error", targets.iter().zip(&estimates).map(|(d, y)| narrow(&(d - y))));

    m.section("Watch the error.");
    let watched = &errors[..block.monitor().lanes];
    let [counts, supervised] = [&adapt, &supervised].map(|flag| m.align(flag, block.error_age()));
    let inputs =
        [("errors", &watched as _), ("adapt", &counts as _), ("supervised", &supervised as _)];
    let status =
        m.instance("monitor", &monitor::rtl::build(&block.monitor())?, block.error_age(), &inputs);

    let afresh = m.wire("afresh", restart | diverged.value());
    let (new_taps, new_bias) = update(&mut m, block, window, &errors, &adapt, &afresh)?;

    m.section("Close the loops.");
    m.close(taps, &new_taps, block.tap_lag());
    m.close(bias, &[new_bias], block.tap_lag());
    m.close(handed_over, &status["handed_over"], block.status_lag());
    m.close(diverged, &status["diverged"], block.status_lag());

    m.outputs("decisions", pam.format(), &decisions, age, "the nearest levels, 0 lowest");
    for (port, format, meaning) in [
        ("converged", Format::BIT, "the signal is the training sequence"),
        ("handed_over", Format::BIT, "decisions have taken over"),
        ("diverged", Format::BIT, "the taps ran away, and start afresh"),
        ("error_power", Monitor::POWER, "the mean squared error"),
    ] {
        m.output(port, format, status.one(port), block.status_age(), meaning);
    }
    m.finish()
}

/// The level of `estimate` among those from `lowest` up that `thresholds` part, by bisection.
fn slice(estimate: &Value, thresholds: &[Value], lowest: usize) -> Value {
    let middle = thresholds.len() / 2;
    let Some(threshold) = thresholds.get(middle) else { return lowest.into() };
    estimate.at_least(threshold).select(
        slice(estimate, &thresholds[middle + 1..], lowest + middle + 1),
        slice(estimate, &thresholds[..middle], lowest),
    )
}

/// The LMS update; gives the new taps and the new bias.
fn update(
    m: &mut Builder,
    block: &Equalizer,
    window: &[Value],
    errors: &[Value],
    adapt: &Value,
    afresh: &Value,
) -> Result<(Vec<Value>, Value), Fault> {
    let (format, age) = (block.accumulator(), block.gradient_age());

    m.section("The samples wait for their errors.");
    let window = m.align_all(window, block.error_age());

    m.section("The gradient of each tap, and of the bias.");
    let correlator = gradient(block)?;
    let correlate = |(tap, samples): (usize, &[Value])| {
        let inputs = [("errors", &errors as _), ("samples", &samples as _)];
        m.instance(format!("tap{tap}"), &correlator, block.error_age(), &inputs)
            .one("gradient")
            .clone()
    };
    let gradients: Vec<Value> =
        window.windows(block.lanes).rev().enumerate().map(correlate).collect();
    let error_sum = m.sum("error_sum", errors);
    let bias_gradient = m.align(&error_sum, age).scaled(-1);

    m.section("Accumulate. The step is a shift, and the bits below a tap keep the small updates.");
    let [adapt, afresh] = [adapt, afresh].map(|flag| m.align(flag, age));
    let mut accumulate = |name: String, gradient: &Value, is_cursor: bool, result: Format| {
        let start = i64::from(is_cursor) << format.frac();
        let state = m.state(name, format, start, age);
        let moved = &state.previous + gradient.scaled(-(block.step_shift as i32));
        let moved = moved.narrow(format, Rounding::Floor, Overflow::Saturate);
        let next = afresh
            .select(Value::constant(start, format.frac()), adapt.select(moved, &state.previous));
        m.update(state, next).round(result.frac(), Rounding::Floor)
    };
    let taps = (gradients.iter().enumerate())
        .map(|(tap, gradient)| {
            accumulate(format!("tap{tap}_total"), gradient, tap == block.cursor, block.word())
        })
        .collect();
    Ok((taps, accumulate("bias_total".to_owned(), &bias_gradient, false, block.fine())))
}

fn gradient(block: &Equalizer) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "equalizer_gradient",
        "The gradient of one tap: each lane's error times the sample that the tap met there, \
         summed over the lanes and rounded without bias.",
    );
    m.parameter("lanes", block.lanes);
    let errors = m.inputs("errors", block.word(), block.lanes, 0, "each lane's error");
    let samples =
        m.inputs("samples", block.word(), block.lanes, 0, "each lane's sample at this tap");
    let products = m.registers("product", errors.iter().zip(&samples).map(|(e, x)| e * x));
    let sum = m.sum("sum", &products);
    let rounded = m.wire("nearest", sum.round(block.fine().frac(), Rounding::NearestEven));
    let age = block.gradient_age() - block.error_age();
    m.output("gradient", rounded.format(), &rounded, age, "the sum of the products");
    m.finish()
}
