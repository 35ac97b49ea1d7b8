//! The hardware of the filter.

use super::placed::Placed;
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

/// Where the taps lie on the samples.
pub(super) trait Layout {
    /// The samples that the taps and their update may read, with a `word` of `age`.
    fn window(&self, m: &mut Builder, name: &str, word: &[Value], age: u32) -> Vec<Value>;

    /// The place in such a window of the sample that has this `delay` in a `lane`.
    fn place(&self, lane: usize, delay: usize) -> usize;

    /// Adds the linear filter. Gives each lane's output, and the window of the `symbols`.
    fn filter(
        &self,
        m: &mut Builder,
        symbols: &[Value],
        taps: &[Value],
        bias: &Value,
    ) -> Result<[Vec<Value>; 2], Fault>;

    /// A `window` as [`Equalizer::volterra`] takes it.
    fn kernel_window(&self, window: &[Value]) -> Vec<Value>;
}

struct Consecutive<'a>(&'a Equalizer);

impl Layout for Consecutive<'_> {
    fn window(&self, m: &mut Builder, name: &str, word: &[Value], age: u32) -> Vec<Value> {
        m.window(name, word, self.0.realloc().history, age)
    }

    fn place(&self, lane: usize, delay: usize) -> usize {
        self.0.realloc().history + (lane + 1) * self.0.spacing - 1 - delay
    }

    fn filter(
        &self,
        m: &mut Builder,
        symbols: &[Value],
        taps: &[Value],
        bias: &Value,
    ) -> Result<[Vec<Value>; 2], Fault> {
        let (block, pfir, age) = (self.0, self.0.pfir(), self.0.timeline().linear.input);
        let module = realloc::rtl::build(&block.realloc())?;
        let window = m.instance("realloc", &module, 0, &[("samples", &symbols)])["window"].to_vec();
        let [samples, taps] =
            [&window[block.update_delay()..], taps].map(|it| m.align_all(it, age));
        let offset = m.align_outside_srl("offset", bias, age + pfir.offset_age());
        let ports: [(&str, &dyn Lanes); 3] =
            [("window", &samples), ("taps", &taps), ("offset", &offset)];
        Ok([
            m.instance("pfir", &pfir::rtl::build(&pfir)?, age, &ports)["filtered"].to_vec(),
            window,
        ])
    }

    fn kernel_window(&self, window: &[Value]) -> Vec<Value> {
        window[self.0.update_delay()..].to_vec()
    }
}

/// Adds the filter to the equaliser `m`.
pub fn build(
    m: &mut Builder,
    block: &Equalizer,
    inputs: &Inputs,
    weights: &[Value],
    bias: &Value,
) -> Result<Filtered, Fault> {
    let (ages, kernels) = (block.timeline(), block.kernels.len());
    let (taps, kernel_weights) = weights.split_at(block.taps);
    let layout: &dyn Layout =
        if block.placed.is_empty() { &Consecutive(block) } else { &Placed::new(block) };

    m.section("Fold the gain into the taps, so that no sample waits for it.");
    let taps = fold(m, block, taps, &inputs.gain);

    m.section("Filter.");
    let [mut soft, window] = layout.filter(m, &inputs.symbols, &taps, bias)?;
    let normalized = match block.takes_normalized() {
        true => layout.window(m, "recent_normalized", &inputs.normalized, ages.scaler.output),
        false => Vec::new(),
    };
    let mut terms = Vec::new();
    if kernels > 0 {
        m.section("Add the Volterra terms.");
        let (volterra, age) = (block.volterra(), ages.kernels.input);
        let (module, samples) =
            (volterra::rtl::build(&volterra)?, layout.kernel_window(&normalized));
        let made = m.instance("volterra", &module, ages.scaler.output, &[("window", &samples)]);
        terms = m.align_all(&made["terms"], age);
        let (module, weights) = (volterra::rtl::lane(&volterra)?, m.align_all(kernel_weights, age));
        let ports = [("terms", &terms as _), ("weights", &weights as _), ("linear", &soft as _)];
        soft = m.instances("kernels[lane]", block.lanes, &module, age, &ports)["filtered"].to_vec();
    }
    if block.steps.is_none() {
        return Ok(Filtered { soft, regressors: Vec::new() });
    }

    let history = block.decision_delay() * kernels;
    let mut terms = m.window("recent_term[term]", &terms, history, ages.kernels.input);
    let met = if block.update == Update::SignData {
        m.section("Whether each sample is negative after the gain.");
        let sign = |sample: &Value| sample.is_negative() ^ inputs.gain.is_negative();
        let signs = m.wires("is_negative[sample]", window.iter().map(sign));
        terms = m.wires("is_negative_term[term]", terms.iter().map(Value::is_negative));
        // They feed two levels of adders, for which the output of an SRL is too slow.
        let waited = m.align_all(&signs, ages.gradient.input);
        m.each_lane("waited_negative[sample]", waited, Builder::cleared_register)
    } else {
        normalized
    };
    let of_tap = |tap: usize| {
        let delay = block.delay(tap) + block.update_delay();
        Vec::from_iter((0..block.lanes).map(|lane| met[layout.place(lane, delay)].clone()))
    };
    let of_terms =
        (0..kernels).map(|first| strided(&terms, first, kernels)[..block.lanes].to_vec());
    Ok(Filtered { soft, regressors: (0..block.taps).map(of_tap).chain(of_terms).collect() })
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
