//! The gradients in hardware, for full and sign-error LMS.

use std::rc::Rc;

use crate::dsp::PipelineDepth;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::equalizer::{Equalizer, Update};
use crate::numeric::{Format, Rounding};

pub struct Gradients {
    pub of_weights: Vec<Value>,
    /// Half the sum of the errors.
    pub of_bias: Value,
}

/// The gradients from the `errors` of the lanes that update, and each weight's `regressors`.
pub fn build(
    m: &mut Builder,
    block: &Equalizer,
    regressors: &[Vec<Value>],
    errors: &[Value],
) -> Result<Gradients, Fault> {
    let stage = block.timeline().gradient;
    m.section("The samples wait for their errors.");
    let samples =
        regressors.iter().flat_map(|lanes| m.align_all(&lanes[..errors.len()], stage.input));
    let samples: Vec<Value> = samples.collect();

    m.section("The gradient of each tap, and of the bias.");
    let inputs = [("errors", &errors as _), ("samples", &samples as _)];
    let taps = m.instances("tap[tap]", regressors.len(), &of_weight(block)?, stage.input, &inputs);
    let sum = m.sum("error_sum", errors);
    let of_bias = m.align_outside_srl("bias_gradient", &sum, stage.output).scaled(-1);
    Ok(Gradients { of_weights: taps["gradient"].to_vec(), of_bias })
}

fn of_weight(block: &Equalizer) -> Result<Rc<Module>, Fault> {
    let (lanes, frac) = (block.update_lanes, block.gradient_frac());
    let mut m = Builder::new(
        "equalizer_gradient",
        "The gradient of one tap: each lane's error, or its sign, times the sample that the tap \
         met there, summed over the lanes and rounded without bias.",
    );
    m.dimension("lane", lanes);
    m.parameter("update", block.update);
    let errors = m.inputs("errors", block.word(), lanes, 0, "each lane's error");
    let samples = m.inputs("samples", block.word(), lanes, 0, "each lane's sample at this tap");
    let sum = match block.update {
        Update::Full => products(&mut m, block.pipeline, &errors, &samples),
        _ => signed(&mut m, block, &errors, &samples).scaled(-block.sign_error_shift()),
    };
    let rounded = m.wire("nearest", nearest_even(&sum, frac));
    let age = block.gradient_latency();
    m.output("gradient", rounded.format(), &rounded, age, "the sum over the lanes");
    m.finish()
}

fn products(
    m: &mut Builder,
    pipeline: PipelineDepth,
    errors: &[Value],
    samples: &[Value],
) -> Value {
    let products = m.registers("product", errors.iter().zip(samples).map(|(e, x)| e * x));
    // The second register is inside the DSP48E1. At the normal depth it also takes the sum of two
    // products, which uses the cascade between two slices and needs no fabric.
    let terms = match pipeline {
        PipelineDepth::Shallow => products,
        PipelineDepth::Normal => m.registers("pair[pair]", products.chunks(2).map(Value::total)),
        PipelineDepth::Deep => m.align_all(&products, 2),
    };
    m.sum("sum", &terms)
}

/// The sum of the truncated `values`, each times the sign of its lane of `signs`. A truncated value
/// stands for the middle of its step, so inverting its bits negates it with no carry.
fn signed(m: &mut Builder, block: &Equalizer, signs: &[Value], values: &[Value]) -> Value {
    let frac = block.coarse_frac();
    let term = |(sign, value): (&Value, &Value)| {
        let coarse = value.round(frac, Rounding::Floor);
        sign.is_negative().select(coarse.inverted(), coarse)
    };
    let terms = m.registers("term", signs.iter().zip(values).map(term));
    m.sum_plus("sum", &terms, &half_steps(terms.len(), frac))
}

pub fn half_steps(terms: usize, frac: i32) -> Value {
    Value::named_raw("HALF_STEPS", terms as u64, frac + 1, "half a step for each truncated term")
}

/// [`Rounding::NearestEven`] as a carry into the kept bits. With many bits dropped, as here, that
/// takes less logic than a full-width adder.
fn nearest_even(value: &Value, frac: i32) -> Value {
    let Ok(half @ 1..) = u32::try_from(value.format().frac() - frac - 1) else {
        return value.round(frac, Rounding::NearestEven);
    };
    let under_half = Format::unsigned(half, value.format().frac());
    let is_tie = value.wrapped(under_half).equals(0);
    let carry = value.bit(half) & (value.bit(half + 1) | !is_tie);
    value.round(frac, Rounding::Floor) + carry.scaled(-frac)
}
