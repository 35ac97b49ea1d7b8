//! The gradients in hardware, for sign-data LMS.
//!
//! Whatever their signs at a tap, two lanes add the sum of their errors or the difference, or its
//! negative. So those two are formed once for all taps, and each tap's tree is half as large.

use std::rc::Rc;

use super::gradient::{Gradients, half_steps};
use crate::dsp::PipelineDepth;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::equalizer::Equalizer;
use crate::numeric::{Format, Rounding};

/// The gradients from the coarse `errors` of the lanes that update, and whether each weight's regressors are
/// `negative`.
pub fn build(
    m: &mut Builder,
    block: &Equalizer,
    negative: &[Vec<Value>],
    errors: &[Value],
) -> Result<Gradients, Fault> {
    let (age, frac) = (block.timeline().gradient.input + 1, block.coarse_frac());
    m.section("The sum and the difference of each two lanes' errors. A carry rounds the first.");
    let whole = |error: &Value| error.round(frac, Rounding::Floor);
    let mut combine = |name: &str, of_second: fn(&Value) -> Value| {
        let of_pair = |pair: &[Value]| match pair {
            [first, second] => whole(first).plus_logic(&of_second(&whole(second)), &first.bit(0)),
            lone => whole(&lone[0]),
        };
        m.registers(name, errors.chunks(2).map(of_pair))
    };
    let sums = combine("pair_sum[pair]", Value::clone);
    let differences = combine("pair_difference[pair]", Value::inverted);

    m.section("The signs wait for them.");
    let weights = negative.len();
    let negative: Vec<Value> = (negative.iter().flat_map(|lanes| &lanes[..errors.len()]))
        .map(|flag| m.align(flag, age))
        .collect();

    m.section("The gradient of each tap, and of the bias.");
    let module = of_weight(block, sums[0].format().union(differences[0].format()))?;
    let inputs =
        [("sums", &sums as _), ("differences", &differences as _), ("negative", &negative as _)];
    let taps = m.instances("tap[tap]", weights, &module, age, &inputs);
    let of_bias = add_up(m, block, "error_sum", &sums).scaled(-1);
    Ok(Gradients { of_weights: taps["gradient"].to_vec(), of_bias })
}

fn of_weight(block: &Equalizer, pair: Format) -> Result<Rc<Module>, Fault> {
    let lanes = block.update_lanes;
    let mut m = Builder::new(
        "equalizer_gradient",
        "The gradient of one tap: each lane's error times the sign of the sample that the tap met \
         there, summed over the lanes.",
    );
    m.dimension("lane", lanes);
    m.parameter("update", block.update);
    let pairs = lanes.div_ceil(2);
    let sums = m.inputs("sums[pair]", pair, pairs, 0, "of two lanes' errors, less half a step");
    let differences =
        m.inputs("differences[pair]", pair, pairs, 0, "the first less the second, likewise");
    let negative = m.inputs("negative", Format::BIT, lanes, 0, "the lane's sample at this tap");

    m.section("Each pair's term. It stands for the middle of its step, so inverting negates it.");
    let terms = m.each("pair", negative.chunks(2).enumerate(), |m, (at, signs)| {
        let differ = &signs[0] ^ &signs[signs.len() - 1];
        let size = m.wire("size", differ.select(&differences[at], &sums[at]));
        m.wire("term", signs[0].select(size.inverted(), &size))
    });

    m.section("The adder tree.");
    let total = add_up(&mut m, block, "sum", &terms).round(block.gradient_frac(), Rounding::Floor);
    let age = block.gradient_latency() - 1;
    m.output("gradient", total.format(), &total, age, "the sum over the lanes");
    m.finish()
}

/// The sum of `terms` that each lack half a step. Those of two terms are the carry into their adder.
///
/// A clock has two levels of adders. In a deep pipeline, choosing the terms counts as one.
fn add_up(m: &mut Builder, block: &Equalizer, name: &str, terms: &[Value]) -> Value {
    let (frac, is_deep) = (block.coarse_frac(), block.pipeline == PipelineDepth::Deep);
    let two = |two: &[Value]| Value::total(two) + Value::constant(two.len() == 2, frac);
    let (mut sums, mut level) = (Vec::from_iter(terms.chunks(2).map(two)), 1u32);
    while sums.len() > 1 {
        let ends_clock = level.is_multiple_of(2) != is_deep;
        let make = if ends_clock { Builder::registers } else { Builder::wires };
        let named = make(m, &format!("{name}_of{}[pair]", 1 << level), sums);
        (sums, level) = (named.chunks(2).map(Value::total).collect(), level + 1);
    }
    m.register(name, &sums[0]) + half_steps(terms.len() % 2, frac)
}
