//! The hardware of the filter.

use crate::dsp::{pfir, realloc};
use crate::hdl::{Builder, Fault, Lanes, Value, strided};
use crate::links::pam::equalizer::{Equalizer, Update, volterra};
use crate::links::pam::front_end::Normalizer;
use crate::numeric::Rounding;

/// The equaliser's ports for its signal.
pub struct Inputs {
    symbols: Vec<Value>,
    gain: Value,
    normalized: Vec<Value>,
}

impl Inputs {
    pub fn declare(m: &mut Builder, block: &Equalizer) -> Self {
        let (count, age) = (block.word_samples(), block.timeline().scaler.output);
        Self {
            symbols: m.inputs("symbols", block.input, count, 0, "samples without their DC"),
            gain: m.input("gain", Normalizer::GAIN, 0, "puts their outer levels at -1 and 1"),
            normalized: match block.takes_normalized() {
                true => m.inputs("normalized", block.word(), count, age, "the samples times it"),
                false => Vec::new(),
            },
        }
    }
}

pub struct Filtered {
    /// Each lane's soft value.
    pub soft: Vec<Value>,
    /// For each weight, what it multiplies in every lane. For sign-data LMS it is a flag:
    /// whether that is negative.
    pub regressors: Vec<Vec<Value>>,
}

/// Adds the filter to the equaliser `m`.
pub fn build(
    m: &mut Builder,
    block: &Equalizer,
    inputs: &Inputs,
    weights: &[Value],
    bias: &Value,
) -> Result<Filtered, Fault> {
    let (ages, pfir, kernels) = (block.timeline(), block.pfir(), block.kernels.len());
    let (taps, kernel_weights) = weights.split_at(block.taps);

    m.section("Fold the gain into the taps, so that no sample waits for it.");
    let taps = fold(m, block, taps, &inputs.gain);

    m.section("Filter.");
    let module = realloc::rtl::build(&block.realloc())?;
    let window =
        m.instance("realloc", &module, 0, &[("samples", &inputs.symbols)])["window"].to_vec();
    let [samples, taps] = [&window, &taps].map(|it| m.align_all(it, ages.linear.input));
    let offset = m.align_outside_srl("offset", bias, ages.linear.input + pfir.offset_age());
    let ports: [(&str, &dyn Lanes); 3] =
        [("window", &samples), ("taps", &taps), ("offset", &offset)];
    let mut soft =
        m.instance("pfir", &pfir::rtl::build(&pfir)?, ages.linear.input, &ports)["filtered"]
            .to_vec();

    let history = block.realloc().history;
    let normalized = m.window("recent_normalized", &inputs.normalized, history, ages.scaler.output);
    let mut terms = Vec::new();
    if kernels > 0 {
        m.section("Add the Volterra terms.");
        let (volterra, age) = (block.volterra(), ages.kernels.input);
        let (module, ports) = (volterra::rtl::build(&volterra)?, [("window", &normalized as _)]);
        let made = m.instance("volterra", &module, ages.scaler.output, &ports);
        terms = m.align_all(&made["terms"], age);
        let (module, weights) = (volterra::rtl::lane(&volterra)?, m.align_all(kernel_weights, age));
        let ports = [("terms", &terms as _), ("weights", &weights as _), ("linear", &soft as _)];
        soft = m.instances("kernels[lane]", block.lanes, &module, age, &ports)["filtered"].to_vec();
    }

    let met = match (block.steps, block.update) {
        (None, _) => return Ok(Filtered { soft, regressors: Vec::new() }),
        (_, Update::SignData) => {
            m.section("Whether each sample is negative after the gain.");
            let sign = |sample: &Value| sample.is_negative() ^ inputs.gain.is_negative();
            let signs = m.wires("is_negative[sample]", window.iter().map(sign));
            terms = m.wires("is_negative_term[term]", terms.iter().map(Value::is_negative));
            // They feed two levels of adders, for which the output of an SRL is too slow.
            let waited = m.align_all(&signs, ages.gradient.input);
            m.each_lane("waited_negative[sample]", waited, Builder::cleared_register)
        }
        _ => normalized,
    };
    let every = |values, first, step| strided(values, first, step)[..block.lanes].to_vec();
    let of_taps = (0..block.taps).rev().map(|first| every(&met, first, block.spacing));
    let of_terms = (0..kernels).map(|first| every(&terms, first, kernels));
    Ok(Filtered { soft, regressors: of_taps.chain(of_terms).collect() })
}

/// The `taps` times the `gain`, as the word [`Equalizer::fold_lag`] before this one had them. They
/// come straight from registers, and start as zeros.
fn fold(m: &mut Builder, block: &Equalizer, taps: &[Value], gain: &Value) -> Vec<Value> {
    let (format, age) = (block.folded(), block.timeline().filter.input);
    let gain = m.align(gain, age);
    let folded = m.feedback("folded[tap]", format, taps.len(), age);
    let sources = m.each("tap", taps, |m, tap| {
        let floored = |product: &Value| product.round(format.frac(), Rounding::Floor);
        let product = match (block.fold_lag(), block.pipeline.product_clocks()) {
            (1, _) => tap * &gain,
            (_, 1) => m.register("tap_scaled", floored(&(tap * &gain))),
            // Both of the DSP48E1's registers hold the whole product.
            _ => m.register("tap_scaled", tap * &gain),
        };
        m.cleared_register("tap_folded", floored(&product))
    });
    let values = folded.lanes.clone();
    m.close(folded, &sources, block.fold_lag());
    values
}
